package io.qstress.internal.parquet;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.qstress.api.InvalidJobException;
import io.qstress.internal.files.Listing;
import io.qstress.internal.files.Storage;
import io.qstress.internal.text.Secrets;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.Path;
import org.apache.parquet.format.SchemaElement;
import org.apache.parquet.format.converter.ParquetMetadataConverter;
import org.apache.parquet.hadoop.ParquetFileReader;
import org.apache.parquet.hadoop.metadata.FileMetaData;
import org.apache.parquet.hadoop.util.HadoopInputFile;
import org.apache.parquet.io.SeekableInputStream;

/** A Parquet file's metadata. */
final class Footer {
    private static final int TAIL = 8;

    private Footer() {}

    static FileMetaData read(Listing.DataFile file, Configuration hadoop) {
        try (ParquetFileReader reader = open(file.path(), hadoop)) {
            return reader.getFileMetaData();
        } catch (IOException e) {
            throw Storage.failure("read", file.shown(), e);
        }
    }

    /** Spark 3.5's library fails on a logical type that is newer than it, so that type is taken off first. */
    @SuppressWarnings("deprecation")
    static ParquetFileReader open(String file, Configuration hadoop) throws IOException {
        HadoopInputFile input = HadoopInputFile.fromPath(new Path(file), hadoop);
        try {
            return ParquetFileReader.open(input);
        } catch (RuntimeException e) {
            try (SeekableInputStream in = input.newStream()) {
                in.seek(Math.max(0, input.getLength() - TAIL));
                byte[] tail = in.readNBytes(TAIL);
                if (!new String(tail, UTF_8).endsWith("PAR1") || tail.length < TAIL) {
                    throw new InvalidJobException(
                            "Cannot read " + Secrets.redact(file)
                                    + " as parquet: it is cut off, or is no Parquet file. Copy it again, or check input.format.",
                            e);
                }
                in.seek(input.getLength()
                        - TAIL
                        - ByteBuffer.wrap(tail).order(ByteOrder.LITTLE_ENDIAN).getInt());
                org.apache.parquet.format.FileMetaData raw = org.apache.parquet.format.Util.readFileMetaData(in);
                for (SchemaElement column : raw.getSchema()) {
                    if (column.isSetLogicalType() && !column.getLogicalType().isSet()) {
                        column.unsetLogicalType();
                        column.setField_id(ParquetValues.UNKNOWN_TYPE);
                    }
                }
                return new ParquetFileReader(
                        hadoop, new Path(file), new ParquetMetadataConverter().fromParquetMetadata(raw));
            }
        }
    }
}
