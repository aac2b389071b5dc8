package io.qstress.internal.input;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import io.qstress.api.InvalidJobException;
import io.qstress.internal.csv.Head;
import io.qstress.internal.files.Listing;
import io.qstress.internal.files.Storage;
import io.qstress.internal.spark.ParallelJobs;
import io.qstress.internal.spark.Sql;
import io.qstress.internal.text.Secrets;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.apache.hadoop.conf.Configuration;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;

/**
 * Tells records on a line each from one document over many lines. Of a document's file, Spark reads only the first
 * value.
 */
final class JsonLayout {
    private JsonLayout() {}

    static boolean areDocuments(Listing files, Configuration hadoop) {
        Set<Boolean> layouts = Set.copyOf(ParallelJobs.each(files.files(), file -> isDocument(file, hadoop)));
        if (layouts.size() > 1) {
            throw new InvalidJobException(
                    "Cannot read " + Secrets.redact(files.roots().get(0))
                            + ": some files have a record on each line, and some are one document. Save them all in the same layout.");
        }
        return layouts.contains(true);
    }

    /** Spark sorts the columns by name. This puts them as the first file's head has them, and any others after those. */
    static Dataset<Row> inFileOrder(Dataset<Row> rows, Listing files, Configuration hadoop) {
        List<String> order = keys(files.files().get(0), hadoop);
        List<String> names = new ArrayList<>(List.of(rows.columns()));
        names.sort(Comparator.comparingInt(name -> order.contains(name) ? order.indexOf(name) : order.size()));
        return Sql.select(rows, Sql.named(names));
    }

    /**
     * A writer may leave a null out. So the fullest record sets the order, and a key that it lacks goes after the one
     * that it follows elsewhere.
     */
    private static List<String> keys(Listing.DataFile file, Configuration hadoop) {
        List<String> keys = new ArrayList<>();
        for (List<String> record : records(file, hadoop).stream()
                .distinct()
                .sorted(Comparator.comparingInt(own -> -own.size()))
                .toList()) {
            int after = 0;
            for (String key : record) {
                if (!keys.contains(key)) {
                    keys.add(after, key);
                }
                after = keys.indexOf(key) + 1;
            }
        }
        return keys;
    }

    /** The keys of each record in a file's head. */
    private static List<List<String>> records(Listing.DataFile file, Configuration hadoop) {
        List<List<String>> records = new ArrayList<>();
        try (JsonParser json = new JsonFactory()
                .createParser(Head.of(file, hadoop, Optional.empty()).bytes())) {
            for (JsonToken token = json.nextToken(); token != null; token = json.nextToken()) {
                if (token == JsonToken.START_OBJECT) {
                    records.add(new ArrayList<>());
                } else if (token == JsonToken.FIELD_NAME) {
                    records.get(records.size() - 1).add(json.currentName());
                    json.nextToken();
                    json.skipChildren();
                }
            }
        } catch (JsonProcessingException e) {
            // The head ends within a record, and the records before that one will do.
        } catch (IOException e) {
            throw Storage.failure("read", file.shown(), e);
        }
        return records;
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

    /** Where the head ends inside its first value, or is malformed, this is the head's end. Spark's reader then reports any fault. */
    private static int endOfFirstValue(String text) throws IOException {
        try (JsonParser json = new JsonFactory().createParser(text)) {
            json.nextToken();
            return (int) json.skipChildren().currentLocation().getCharOffset();
        } catch (JsonProcessingException e) {
            String line = text.lines().findFirst().orElse("");
            return line.endsWith("}") ? line.length() : text.length();
        }
    }
}
