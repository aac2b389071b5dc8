package io.qstress.internal.output;

import io.qstress.api.Results;
import io.qstress.internal.text.Markup;
import io.qstress.internal.words.GateSentences;
import java.util.stream.Collectors;

/** {@code junit.xml}: a test case for each gate, as CI servers and schedulers read it. */
final class JunitXml {
    private JunitXml() {}

    static String of(Results results) {
        long failed =
                results.gates().stream().filter(verdict -> !verdict.passed()).count();
        long skipped = results.gates().stream()
                .filter(verdict -> verdict.passed() && verdict.inconclusive() != null)
                .count();
        GateSentences sentences = new GateSentences(results);
        StringBuilder xml = new StringBuilder("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n");
        xml.append("<testsuite name=\"qstress\" tests=\"" + results.gates().size() + "\" failures=\"" + failed
                + "\" errors=\"0\"" + (skipped == 0 ? "" : " skipped=\"" + skipped + "\"") + ">\n");
        for (Results.Verdict verdict : results.gates()) {
            xml.append("  <testcase classname=\"qstress.gates\" name=\""
                    + Markup.escape(verdict.gate().name()) + "\">");
            if (!verdict.passed()) {
                String each = verdict.failures().stream()
                        .map(failure -> sentences.failure(verdict, failure))
                        .collect(Collectors.joining("\n"));
                xml.append("\n    <failure message=\"" + Markup.escape(sentences.gate(verdict)) + "\">"
                        + Markup.escape(each) + "</failure>\n  ");
            } else if (verdict.inconclusive() != null) {
                xml.append("\n    <skipped message=\"" + Markup.escape(sentences.gate(verdict)) + "\"/>\n  ");
            }
            xml.append("</testcase>\n");
        }
        return xml.append("</testsuite>\n").toString();
    }
}
