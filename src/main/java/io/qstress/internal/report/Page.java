package io.qstress.internal.report;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.qstress.internal.text.Json;
import io.qstress.internal.text.Markup;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The report's HTML as it is built. Every text passes through here, and is escaped. */
final class Page {
    private final StringBuilder body = new StringBuilder();
    private final StringBuilder contents = new StringBuilder();
    private final List<Object> figures = new ArrayList<>();

    static String resource(String name) {
        try (InputStream in = requireNonNull(Page.class.getResourceAsStream(name), name)) {
            return new String(in.readAllBytes(), UTF_8);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** The console spells out theta, and the report need not. */
    static String symbols(String sentence) {
        return sentence.replace("theta = -", "θ = −")
                .replace("theta = ", "θ = ")
                .replace("every theta", "every θ");
    }

    void section(String id, String title, Runnable content) {
        contents.append("<a href=\"#" + id + "\">" + Markup.escape(title) + "</a>\n");
        open("section id=\"" + id + "\"", () -> {
            text("h2", title);
            content.run();
        });
    }

    /** The tag and its attributes are ours, never the user's. */
    void open(String tag, Runnable content) {
        body.append('<').append(tag).append('>');
        content.run();
        body.append("</").append(tag.replaceFirst(" .*", "")).append(">\n");
    }

    void text(String tag, String text) {
        open(tag, () -> body.append(Markup.escape(text)));
    }

    void note(String text) {
        text("p class=\"note\"", text);
    }

    void table(List<String> header, List<List<String>> rows) {
        open(
                "div class=\"scroll\"",
                () -> open("table", () -> {
                    open("thead", () -> open("tr", () -> header.forEach(cell -> text("th", cell))));
                    open("tbody", () -> rows.forEach(row -> open("tr", () -> row.forEach(cell -> text("td", cell)))));
                }));
    }

    /** A table with other rows at each position of the slider. */
    void slidingTable(List<String> header, List<List<List<String>>> frames) {
        figure("div class=\"scroll\"", Json.object("header", header, "frames", frames));
    }

    void charts(List<Chart> charts) {
        open("div class=\"charts\"", () -> charts.forEach(chart -> figure("figure", chart.form())));
    }

    private void figure(String tag, Object form) {
        open(tag + " data-figure=\"" + figures.size() + "\"", () -> figures.add(form));
    }

    /** The slider stays in view while any of the content is. */
    void sliding(int positions, int start, Runnable content) {
        open("div", () -> {
            body.append(
                    "<div class=\"slider\"><label for=\"theta\">Intensity</label><input id=\"theta\" type=\"range\" min=\"0\" max=\""
                            + (positions - 1) + "\" value=\"" + start + "\" autocomplete=\"off\""
                            + (positions == 1 ? " disabled" : "") + "><output for=\"theta\"></output></div>\n");
            content.run();
        });
    }

    String html(String title, String subtitle, double[] thetas) {
        // With no "<" in it, the JSON cannot end its element, whatever the names are.
        String data =
                Json.compact(Json.object("thetas", thetas, "figures", figures)).replace("<", "\\u003c");
        Map<String, String> parts = Map.of(
                "title",
                Markup.escape(title),
                "subtitle",
                Markup.escape(subtitle),
                "contents",
                contents.toString(),
                "body",
                body.toString(),
                "data",
                data,
                "style",
                resource("report.css"),
                "library",
                resource("echarts.common.min.js"),
                "script",
                resource("report.js"));
        return Pattern.compile("\\{\\{(\\w+)}}")
                .matcher(resource("report.html"))
                .replaceAll(slot -> Matcher.quoteReplacement(requireNonNull(parts.get(slot.group(1)))));
    }
}
