package io.qstress.internal.text;

import com.fasterxml.jackson.core.JsonProcessingException;
import io.qstress.api.InvalidJobException;
import java.io.IOException;
import java.io.Reader;
import java.nio.charset.CharacterCodingException;

/** Opens a JSON file that a run wrote, and refuses by its name one that is cut off, foreign or too new. */
public final class Stored {
    private Stored() {}

    /** A file of this {@code kind} has the key {@code mark}, and a format up to {@code newest}. */
    public static Node open(String file, Reader in, String kind, String mark, int newest) throws IOException {
        Node root;
        try {
            root = Node.root(file, Json.read(in));
        } catch (JsonProcessingException | CharacterCodingException e) {
            throw damaged(file, "it is cut off or is not JSON", e);
        }
        refuseNewer(file, root, newest);
        if (!root.isObject() || !root.get("format").present() || !root.get(mark).present()) {
            throw new InvalidJobException("Cannot read " + file + ": it is another kind of file. Give the " + kind
                    + " from a run's output folder.");
        }
        return root;
    }

    public static void refuseNewer(String name, Node root, int newest) {
        if (root.isObject()
                && root.get("format").present()
                && root.get("format").whole() > newest) {
            throw new InvalidJobException("Cannot read " + name + ": it has format "
                    + root.get("format").whole() + ", and this version of qstress reads up to " + newest
                    + ". Upgrade qstress.");
        }
    }

    public static InvalidJobException damaged(String file, String why, Exception cause) {
        return new InvalidJobException(
                "Cannot read " + file + ": it is damaged: " + why + ". Copy it again from the run that wrote it.",
                cause);
    }
}
