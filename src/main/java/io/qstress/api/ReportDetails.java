package io.qstress.api;

import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What the report's first page says of the review itself. None of it changes a figure.
 *
 * <pre>{@code
 * Stress.of(loans).model(model).report(ReportDetails.of().title("Annual review").signers("Validator", "Head of risk"))
 * }</pre>
 */
public final class ReportDetails {
    private static final int LONGEST_NAME = 200;
    private static final int LONGEST_NOTES = 5000;
    private static final int MOST_SIGNERS = 12;

    private final @Nullable String title;
    private final @Nullable String owner;
    private final @Nullable String notes;
    private final List<String> signers;

    private ReportDetails(
            @Nullable String title, @Nullable String owner, @Nullable String notes, List<String> signers) {
        this.title = title;
        this.owner = owner;
        this.notes = notes;
        this.signers = signers;
    }

    /** No details: the report makes its own title, and has no block to sign. */
    public static ReportDetails of() {
        return new ReportDetails(null, null, null, List.of());
    }

    /** Sets the title, of up to 200 characters. */
    public ReportDetails title(String text) {
        return new ReportDetails(Require.shortText("title", text, LONGEST_NAME), owner, notes, signers);
    }

    /** The title, if one was given. */
    public Optional<String> title() {
        return Optional.ofNullable(title);
    }

    /** Names who answers for the review, in up to 200 characters. */
    public ReportDetails owner(String name) {
        return new ReportDetails(title, Require.shortText("owner", name, LONGEST_NAME), notes, signers);
    }

    /** The owner, if one was given. */
    public Optional<String> owner() {
        return Optional.ofNullable(owner);
    }

    /** Adds plain text of up to 5,000 characters, such as the review's scope. Its line breaks are kept. */
    public ReportDetails notes(String text) {
        return new ReportDetails(title, owner, Require.shortText("note", text, LONGEST_NOTES), signers);
    }

    /** The notes, if any were given. */
    public Optional<String> notes() {
        return Optional.ofNullable(notes);
    }

    /** Gives each of up to 12 roles or names a line for a signature and a date. */
    public ReportDetails signers(String... roles) {
        Require.between("the number of signers", roles.length, 0, MOST_SIGNERS);
        Stream.of(roles).forEach(role -> Require.shortText("signer", role, LONGEST_NAME));
        return new ReportDetails(title, owner, notes, List.of(roles));
    }

    /** The signers, or an empty list. */
    public List<String> signers() {
        return signers;
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof ReportDetails that && parts().equals(that.parts());
    }

    @Override
    public int hashCode() {
        return parts().hashCode();
    }

    private List<Object> parts() {
        return List.of(title(), owner(), notes(), signers);
    }
}
