package io.qstress.internal.move;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.zip.CRC32;

/** A CRC-32 that is taken of values, so that reformatting a file's text does no harm. */
public final class Checksum {
    private final CRC32 crc = new CRC32();

    public void add(String text) {
        crc.update((text + '\0').getBytes(UTF_8));
    }

    public void add(double[] numbers) {
        ByteBuffer bytes = ByteBuffer.allocate(Integer.BYTES + Double.BYTES * numbers.length)
                .putInt(numbers.length);
        Arrays.stream(numbers).forEach(number -> bytes.putDouble(number + 0.0));
        crc.update(bytes.flip());
    }

    public long value() {
        return crc.getValue();
    }
}
