package io.qstress.internal.input;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import io.qstress.api.InvalidJobException;
import io.qstress.internal.text.Secrets;
import java.io.IOException;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import org.apache.hadoop.conf.Configuration;

/** Tells records on a line each from one document over many lines. Of a document's file, Spark reads only the first value. */
final class JsonLayout {
    private JsonLayout() {}

    static boolean areDocuments(Listing files, Configuration hadoop) {
        Set<Boolean> layouts = files.files().parallelStream()
                .map(file -> isDocument(file, hadoop))
                .collect(Collectors.toSet());
        if (layouts.size() > 1) {
            throw new InvalidJobException(
                    "Cannot read " + Secrets.redact(files.roots().get(0))
                            + ": some files have a record on each line, and some are one document. Save them all in the same layout.");
        }
        return layouts.contains(true);
    }

    private static boolean isDocument(Listing.DataFile file, Configuration hadoop) {
        try {
            String text = Head.of(file, hadoop, Optional.empty()).text().strip();
            int end = endOfFirstValue(text);
            boolean document = text.substring(0, end).contains("\n");
            if (document && end < text.length()) {
                throw new InvalidJobException(
                        "Cannot read " + file.shown()
                                + ": it holds several JSON values of several lines each. Put them in one array, or one on each line.");
            }
            return document;
        } catch (IOException e) {
            throw Storage.failure("read", file.shown(), e);
        }
    }

    /** The whole head, where it ends first or is malformed. Spark's reader then says which. */
    private static int endOfFirstValue(String text) throws IOException {
        try (JsonParser json = new JsonFactory().createParser(text)) {
            json.nextToken();
            return (int) json.skipChildren().currentLocation().getCharOffset();
        } catch (JsonProcessingException e) {
            return text.lines().findFirst().orElse("").endsWith("}")
                    ? text.lines().findFirst().orElseThrow().length()
                    : text.length();
        }
    }
}
