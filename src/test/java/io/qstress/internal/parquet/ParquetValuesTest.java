package io.qstress.internal.parquet;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import java.util.HexFormat;
import java.util.stream.Stream;
import org.apache.parquet.example.data.Group;
import org.apache.parquet.example.data.simple.SimpleGroup;
import org.apache.parquet.io.api.Binary;
import org.apache.parquet.schema.MessageTypeParser;
import org.junit.jupiter.api.Test;

/** Stored values are read as Parquet's specification of its logical types defines them. */
class ParquetValuesTest {
    private static Group row(String column) {
        return new SimpleGroup(MessageTypeParser.parseMessageType("message m { " + column + " }"));
    }

    private static Object read(Group row) {
        return ParquetValues.of(row.getType().getType(0)).orNull(row, 0);
    }

    private static Binary bytes(String hex) {
        return Binary.fromConstantByteArray(HexFormat.of().parseHex(hex));
    }

    @Test
    void numbersKeepTheirSignAndScale() {
        assertThat(read(row("required int32 x (DECIMAL(5,2));").append("x", -12345)))
                .isEqualTo("-123.45");
        assertThat(read(row("required binary x (DECIMAL(40,1));").append("x", bytes("ff00"))))
                .isEqualTo("-25.6");
        assertThat(read(row("required int32 x (INTEGER(32,false));").append("x", -1)))
                .isEqualTo(4_294_967_295L);
        assertThat(read(row("required int64 x (INTEGER(64,false));").append("x", -1L)))
                .isEqualTo("18446744073709551615");
    }

    @Test
    void halfFloatsFollowIeee754() {
        String half = "required fixed_len_byte_array(2) x = " + ParquetValues.UNKNOWN_TYPE + ";";
        assertThat(Stream.of("003c", "00c0", "ff7b", "0100", "007c")
                        .map(hex -> read(row(half).append("x", bytes(hex)))))
                .containsExactly(1f, -2f, 65504f, 0x1p-24f, Float.POSITIVE_INFINITY);
    }

    @Test
    void timesAndIdsBecomeTheirUsualText() {
        assertThat(read(row("required int32 x (DATE);").append("x", 365))).isEqualTo("1971-01-01");
        assertThat(read(row("required int64 x (TIMESTAMP(NANOS,true));").append("x", -1L)))
                .isEqualTo("1969-12-31T23:59:59.999999999Z");
        assertThat(read(row("required int32 x (TIME(MILLIS,false));").append("x", 3_723_000)))
                .isEqualTo("01:02:03");
        assertThat(read(row("required fixed_len_byte_array(16) x (UUID);")
                        .append("x", bytes("00112233445566778899aabbccddeeff"))))
                .isEqualTo("00112233-4455-6677-8899-aabbccddeeff");
    }

    @Test
    void aListKeepsItsNullsAndMayItselfBeNull() {
        Group row = row("optional group x (LIST) { repeated group list { optional int64 element; } }");
        assertThat(read(row)).isNull();
        Group list = row.addGroup("x");
        list.addGroup("list").append("element", 7L);
        list.addGroup("list");
        assertThat(read(row)).isEqualTo(Arrays.asList(7L, null));
    }
}
