package io.qstress.internal.python;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.util.HexFormat;
import org.junit.jupiter.api.Test;

/** The bytes on a worker's pipe: two little-endian lengths, a header in UTF-8, and a body. */
class PacketTest {
    private static final byte[] WIRE =
            HexFormat.of().parseHex("0a000000" + "08000000" + "7b2261223a22c3a9227d" + "000000000000f83f");

    @Test
    void isWrittenAndReadInTheAgreedLayout() throws IOException {
        Packet packet = Packet.read(new ByteArrayInputStream(WIRE));
        assertThat(packet.fields().get("a").text()).isEqualTo("é");
        assertThat(Packet.view(packet.body()).getDouble()).isEqualTo(1.5);
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        packet.write(out);
        assertThat(out.toByteArray()).isEqualTo(WIRE);
    }

    @Test
    void oneThatIsCutOffAnywhereIsNeverTakenForWhole() {
        for (int length = 0; length < WIRE.length; length++) {
            InputStream cut = new ByteArrayInputStream(WIRE, 0, length);
            assertThatThrownBy(() -> Packet.read(cut)).isInstanceOf(EOFException.class);
        }
    }
}
