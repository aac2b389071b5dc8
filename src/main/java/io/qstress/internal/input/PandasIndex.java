package io.qstress.internal.input;

import com.fasterxml.jackson.core.JsonProcessingException;
import io.qstress.internal.files.Listing;
import io.qstress.internal.files.Storage;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Table;
import io.qstress.internal.text.Json;
import io.qstress.internal.text.Node;
import java.io.IOException;
import java.io.StringReader;
import java.util.List;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.Path;
import org.apache.parquet.hadoop.ParquetFileReader;
import org.apache.parquet.hadoop.util.HadoopInputFile;

/** Marks the columns that a Parquet file's metadata calls a pandas index. A model was not fitted on them. */
final class PandasIndex {
    private PandasIndex() {}

    static Table marked(Table table, Listing.DataFile file, Configuration hadoop) {
        List<String> index = names(file, hadoop);
        return Table.of(
                table.rows(),
                table.fields().stream()
                        .map(field -> index.contains(field.name())
                                ? new Field(field.name(), field.type(), field.text(), field.stray(), true)
                                : field)
                        .toList());
    }

    private static List<String> names(Listing.DataFile file, Configuration hadoop) {
        try (ParquetFileReader reader =
                ParquetFileReader.open(HadoopInputFile.fromPath(new Path(file.path()), hadoop))) {
            String pandas = reader.getFileMetaData().getKeyValueMetaData().getOrDefault("pandas", "{}");
            // A plain range is described by an object, and has no column.
            return Node.root(file.shown(), Json.read(new StringReader(pandas))).get("index_columns").items().stream()
                    .filter(item -> !item.isObject())
                    .map(Node::text)
                    .toList();
        } catch (JsonProcessingException e) {
            return List.of();
        } catch (IOException e) {
            throw Storage.failure("read", file.shown(), e);
        }
    }
}
