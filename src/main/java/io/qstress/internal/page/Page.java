package io.qstress.internal.page;

import static java.util.Objects.requireNonNull;

import io.qstress.internal.text.Json;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Markup;
import io.qstress.internal.text.Resources;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.EnumSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The report's HTML as it is built. Every text passes through here or through a {@link Cell}, and is escaped. */
public final class Page {
    private static final int LONGEST_SENTENCE = 2000;
    private static final List<String> SCRIPTS =
            List.of("numbers.js", "saving.js", "options.js", "charts.js", "control.js");

    private final List<Choice> choices;
    private final int chosen;
    private final StringBuilder body = new StringBuilder();
    private final Map<String, String> contents = new LinkedHashMap<>();
    private final List<Object> figures = new ArrayList<>();

    /** The terms that a reader has met so far, and those of them that are still to be explained. */
    private final Set<Term> met = EnumSet.noneOf(Term.class);

    private final Set<Term> pending = EnumSet.noneOf(Term.class);

    /** The θ that is shown first, within the part of one stress. */
    private int start;

    /** The control offers some stresses, and starts on the one that is {@code chosen}. */
    public Page(List<Choice> choices, int chosen) {
        this.choices = choices;
        this.chosen = chosen;
    }

    /** The terminal's sentences spell out theta, and the report need not. A user's column may have that name too, so only our own phrases are changed. */
    private static String symbols(String sentence) {
        return sentence.replaceAll("\\b(at|from|short of) theta = ", "$1 θ = ")
                .replaceAll("\\b(every|the) theta that ", "$1 θ that ");
    }

    /** A part that the reader can go to by its name. */
    public void section(String id, String name, Runnable content) {
        contents.put(id, name);
        open("section id=\"" + id + "\"", () -> {
            content.run();
            explain();
        });
    }

    /** A part that is shown only while the control is on the stress at this place. */
    public void forStress(int place, Runnable content) {
        explain();
        Set<Term> before = EnumSet.copyOf(met);
        start = choices.get(place).start();
        open("div data-stress=\"" + place + "\"" + (place == chosen ? "" : " hidden"), () -> {
            content.run();
            explain();
        });
        // The reader may not see this part, so what it explains is explained again.
        met.retainAll(before);
    }

    /** The tag and its attributes are ours, never the user's. */
    public void open(String tag, Runnable content) {
        body.append('<').append(tag).append('>');
        content.run();
        body.append("</").append(tag.replaceFirst(" .*", "")).append(">\n");
    }

    /** A text exactly as it is, such as the user's own. */
    public void literal(String tag, String text) {
        open(tag, () -> body.append(Markup.escape(text)));
    }

    /** A text of ours, of which a very long one is cut. */
    public void text(String tag, String text) {
        literal(tag, noted(text.length() > LONGEST_SENTENCE ? text.substring(0, LONGEST_SENTENCE) + "…" : text));
    }

    public void paragraph(String text) {
        text("p", text);
    }

    public void note(String text) {
        text("p class=\"note\"", text);
    }

    /** Some facts, each under its name. */
    public void facts(Map<String, String> facts) {
        open(
                "dl",
                () -> facts.forEach((name, fact) -> {
                    literal("dt", name);
                    literal("dd", fact.length() > LONGEST_SENTENCE ? fact.substring(0, LONGEST_SENTENCE) + "…" : fact);
                }));
    }

    /** A paragraph with another text at each θ of the control. */
    public void following(List<String> texts) {
        for (int t = 0; t < texts.size(); t++) {
            text("p" + frame(t, texts.size()), texts.get(t));
        }
    }

    private String frame(int position, int count) {
        return count == 1 ? "" : " data-at=\"" + position + "\"" + (position == start ? "" : " hidden");
    }

    private String noted(String text) {
        String shown = symbols(text);
        for (Term term : Term.values()) {
            if (!met.contains(term) && term.mention.matcher(shown).find()) {
                met.add(term);
                pending.add(term);
            }
        }
        return shown;
    }

    /** Explains the terms that have appeared since the last call. Tables, charts and sections end with it. */
    public void explain() {
        if (!pending.isEmpty()) {
            literal(
                    "p class=\"note terms\"",
                    pending.stream().map(term -> term.meaning).collect(Collectors.joining(" ")));
            pending.clear();
        }
    }

    private void caption(String tag, String title, Scope scope) {
        open(tag, () -> {
            text("strong", title);
            text("span class=\"scope\"" + (scope.follows() ? " data-follows" : ""), scope.text());
        });
    }

    public void table(Grid table) {
        int[] columns = table.filled();
        if (columns.length == 0) {
            return;
        }
        open("div class=\"" + ("table " + table.style()).strip() + "\"", () -> {
            caption("p class=\"caption\"", table.title(), table.scope());
            open(
                    "div class=\"scroll\"",
                    () -> open("table", () -> {
                        open(
                                "thead",
                                () -> open("tr", () -> IntStream.of(columns).forEach(c -> header(table, c))));
                        for (int t = 0; t < table.frames().size(); t++) {
                            List<List<Cell>> rows = table.frames().get(t);
                            open(
                                    "tbody" + frame(t, table.frames().size()),
                                    () -> rows.forEach(row -> row(row, columns)));
                        }
                    }));
        });
        explain();
    }

    private void header(Grid table, int column) {
        String name = table.header().get(column);
        String style = (table.cells(column).anyMatch(Cell::isText) ? "text" : "")
                + Stream.of(name.split(" ", -1))
                        .map(Cell::wrapping)
                        .max(Comparator.naturalOrder())
                        .orElse("");
        text(style.isEmpty() ? "th" : "th class=\"" + style.strip() + "\"", name);
    }

    /** HTML needs no end tag for a row or a cell, and the report has many thousands. */
    private void row(List<Cell> row, int[] columns) {
        body.append("<tr>");
        IntStream.of(columns).mapToObj(row::get).forEach(cell -> {
            if (cell.isText()) {
                noted(cell.text());
            }
            body.append(cell.html());
        });
    }

    /** Charts in rows of three, or of two where that fills the rows or their names need the room. */
    public void charts(List<Chart> charts) {
        boolean thirds =
                charts.size() > 2 && charts.size() != 4 && charts.stream().noneMatch(Chart::needsRoom);
        if (!charts.isEmpty()) {
            open("div class=\"charts " + (thirds ? "thirds" : "halves") + "\"", () -> charts.forEach(this::chart));
            explain();
        }
    }

    private void chart(Chart chart) {
        open("figure data-figure=\"" + figures.size() + "\"", () -> {
            figures.add(chart.form());
            caption("figcaption", chart.title(), chart.scope());
            chart.names().forEach(this::noted);
            chart.note().ifPresent(this::note);
        });
    }

    public String html(String title) {
        Object all = Json.object("figures", figures, "stresses", Lists.map(choices, Choice::form), "chosen", chosen);
        String links = contents.entrySet().stream()
                .map(link -> "<option value=\"" + link.getKey() + "\">" + Markup.escape(link.getValue()) + "</option>")
                .collect(Collectors.joining());
        Map<String, String> parts = Map.of(
                "title", Markup.escape(title),
                "contents", links,
                "body", body.toString(),
                // With no "<" in it, the JSON cannot end its element, whatever the names are.
                "data", Json.compact(all).replace("<", "\\u003c"),
                "style", resource("screen.css") + resource("print.css"),
                "library", resource("echarts.common.min.js"),
                "script", SCRIPTS.stream().map(Page::resource).collect(Collectors.joining()));
        return Pattern.compile("\\{\\{(\\w+)}}")
                .matcher(resource("report.html"))
                .replaceAll(slot -> Matcher.quoteReplacement(requireNonNull(parts.get(slot.group(1)))));
    }

    private static String resource(String name) {
        return Resources.text(Page.class, name);
    }
}
