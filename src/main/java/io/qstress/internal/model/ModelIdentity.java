package io.qstress.internal.model;

import io.qstress.internal.files.Bundle;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.security.DigestInputStream;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;
import java.util.List;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Collectors;

/**
 * Which model was audited. docs/outputs.md says what each kind's digest is taken of.
 *
 * @param kind its key in a job file
 * @param sha256 its digest, in hexadecimal
 * @param features its inputs, in its order
 * @param files the files and folders that it reads, which no output may replace
 */
public record ModelIdentity(String kind, String sha256, List<String> features, List<String> files) {
    public static String digest(String text) {
        return digest(text.getBytes(StandardCharsets.UTF_8));
    }

    public static String digest(byte[] bytes) {
        return HexFormat.of().formatHex(sha().digest(bytes));
    }

    public static String digest(InputStream in) throws IOException {
        MessageDigest sha = sha();
        new DigestInputStream(in, sha).transferTo(OutputStream.nullOutputStream());
        return HexFormat.of().formatHex(sha.digest());
    }

    public static SortedMap<String, String> digests(Bundle bundle) {
        SortedMap<String, String> digests = new TreeMap<>();
        bundle.files().forEach((name, bytes) -> digests.put(name, digest(bytes)));
        return digests;
    }

    /** The lines that {@code sha256sum} would print for some files, from each one's name and digest. */
    public static String listing(SortedMap<String, String> digests) {
        return digests.entrySet().stream()
                .map(file -> file.getValue() + "  " + file.getKey() + "\n")
                .collect(Collectors.joining());
    }

    private static MessageDigest sha() {
        try {
            return MessageDigest.getInstance("SHA-256");
        } catch (NoSuchAlgorithmException e) {
            throw new IllegalStateException(e);
        }
    }
}
