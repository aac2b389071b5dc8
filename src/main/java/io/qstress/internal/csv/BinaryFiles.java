package io.qstress.internal.csv;

import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;

/** Knows by their first bytes the files that hold a table, or seem to, and are no CSV. */
final class BinaryFiles {
    private static final int TELLING_BYTES = 512;
    private static final String EXPORT = ". Export it as CSV or Parquet";

    /** @param what the kind of file, and the remedy */
    private record Kind(Pattern start, String what) {
        Kind(String start, String what) {
            this(Pattern.compile(start, Pattern.DOTALL), what);
        }
    }

    private static final List<Kind> KINDS = List.of(
            new Kind(
                    "\\xd0\\xcf\\x11\\xe0",
                    "an Excel workbook of the old kind, or one with a password. Save it as .xlsx, with none"),
            new Kind("PAR1\\x15", "a Parquet file. Set input.format = parquet, or rename it"),
            new Kind("ORC.{0,4}[^\\p{Print}\\s]", "an ORC file. Set input.format = orc, or rename it"),
            new Kind("%PDF", "a PDF document. Export the table as CSV"),
            // Before Stata 13 a file starts with its version, its byte order and a 1.
            new Kind(
                    "<stata_dta>|[\\x66-\\x73][\\x00-\\x02]\\x01",
                    "a Stata file" + EXPORT + ", with Stata's export delimited or pandas.read_stata"),
            new Kind(
                    "\\x00{12}\\xc2\\xea\\x81[\\x60\\x63]",
                    "a SAS file" + EXPORT + ", with PROC EXPORT or pandas.read_sas"),
            new Kind(
                    "HEADER RECORD\\*{7}LIB|\\*\\*COMPRESSED\\*\\*",
                    "a SAS transport file" + EXPORT + ", with PROC EXPORT"),
            new Kind(
                    "\\$FL[23]@\\(#\\)|.{40,42}ASCII SPSS PORT FILE|.{456,470}SPSSPORT",
                    "an SPSS file" + EXPORT + ", with SPSS's SAVE TRANSLATE or pandas.read_spss"),
            new Kind("RD[XA][23]\n|X\n\\x00{3}[\\x02\\x03]", "a file of R" + EXPORT),
            new Kind("ARROW1\\x00|FEA1\\x00", "an Arrow or Feather file" + EXPORT));

    private BinaryFiles() {}

    /** What a file with this head is, with the remedy. */
    static Optional<String> describe(byte[] head) {
        String start = new String(head, 0, Math.min(TELLING_BYTES, head.length), StandardCharsets.ISO_8859_1);
        return KINDS.stream()
                .filter(kind -> kind.start().matcher(start).lookingAt())
                .map(Kind::what)
                .findFirst();
    }
}
