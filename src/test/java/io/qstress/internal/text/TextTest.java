package io.qstress.internal.text;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class TextTest {
    @ParameterizedTest
    @ValueSource(
            strings = {
                "jdbc:postgresql://db/x?user=me&password=hunter2",
                "s3a://AKIA:hunter2@bucket/key",
                "jdbc:sqlserver://db;password={hunter2;x};",
                "https://h/f.csv?sv=1&sig=hunter2",
                "jdbc:oracle:thin:me/hunter2@db",
                "fs.s3a.secret.key=hunter2",
                "api_token=hunter2",
                "login password=\"hunter2\";",
                "Authorization: Bearer hunter2",
                "score --token hunter2",
                "https://hunter2@host/x",
                "s3a://id:a/hunter2@bucket"
            })
    void secretsAreRedacted(String text) {
        assertThat(Secrets.redact(text)).doesNotContain("hunter2").contains(Secrets.REDACTED);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "/sales/date_key=20260630/x.csv",
                "store_key=5",
                "hdfs://nn:8020/user/al@CORP/x.csv",
                "abfss://container@account.dfs.core.windows.net/x"
            })
    void ordinaryTextIsNot(String text) {
        assertThat(Secrets.redact(text)).isEqualTo(text);
    }

    @Test
    void aSecretAfterItsFlagIsRedacted() {
        assertThat(Secrets.redactWords(List.of("score", "--api-key", "hunter2", "--fast")))
                .containsExactly("score", "--api-key", Secrets.REDACTED, "--fast");
    }

    @Test
    void csvCellsStayText() {
        assertThat(Csv.line("a,b", null, "say \"x\"", Csv.inert("=1+1"), ""))
                .isEqualTo("\"a,b\",,\"say \"\"x\"\"\",'=1+1,\"\"\n");
    }

    @Test
    void markupHoldsNothingThatXmlForbids() {
        assertThat(Markup.escape("<a href='x'>&\"\1")).isEqualTo("&lt;a href=&#39;x&#39;&gt;&amp;&quot;\ufffd");
    }
}
