package io.qstress.internal.output;

import io.qstress.api.InvalidJobException;
import io.qstress.internal.files.Storage;
import io.qstress.internal.text.Secrets;
import java.io.File;
import java.io.IOException;
import java.net.URI;
import java.util.Collection;
import java.util.Locale;
import java.util.Objects;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.Path;

/** Tells whether one path is, holds or lies inside another, through links and other spellings. */
public final class Overlap {
    private Overlap() {}

    /** Refuses a place to write that overlaps anything that the run reads or must keep. */
    public static void refuse(String what, String written, Collection<String> others, Configuration hadoop) {
        String own = canonical(written, hadoop);
        for (String other : others) {
            String theirs = canonical(other, hadoop);
            if (own.startsWith(theirs) || theirs.startsWith(own)) {
                throw new InvalidJobException("Cannot write " + what + " to " + Secrets.redact(written) + ": it "
                        + (own.equals(theirs) ? "is" : own.startsWith(theirs) ? "lies inside" : "holds") + " "
                        + Secrets.redact(other) + ", which this job uses. Choose another folder.");
            }
        }
    }

    private static String canonical(String text, Configuration hadoop) {
        try {
            Path path = resolve(text, hadoop);
            URI system = Storage.system(path, hadoop).getUri();
            String name = system.getScheme() + "://"
                    + Objects.toString(system.getHost(), Objects.toString(system.getAuthority(), ""))
                            .toLowerCase(Locale.ROOT)
                    + path.toUri().getPath();
            return name.endsWith("/") ? name : name + "/";
        } catch (IOException e) {
            throw Storage.failure("find", text, e);
        }
    }

    /** An absolute path with a scheme and, on the local disk, without links. */
    static Path resolve(String text, Configuration hadoop) throws IOException {
        Path given = Storage.path(text);
        Path path = Storage.system(given, hadoop).makeQualified(given);
        if (!Storage.isLocal(path)) {
            return path;
        }
        File real = new File(path.toUri().getPath()).getCanonicalFile();
        return new Path("file", null, real.toURI().getPath());
    }
}
