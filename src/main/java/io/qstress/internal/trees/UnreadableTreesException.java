package io.qstress.internal.trees;

/** A model's trees are damaged, too large, or have a part that is not known here. The message is a clause: "it has linear leaves". */
public final class UnreadableTreesException extends RuntimeException {
    public UnreadableTreesException(String why) {
        super(why);
    }

    /** Throws unless something holds that every sound model obeys. */
    public static void require(boolean sound, String fault) {
        if (!sound) {
            throw damaged(fault);
        }
    }

    public static UnreadableTreesException damaged(String fault) {
        return new UnreadableTreesException("it is damaged or cut off (" + fault + ")");
    }
}
