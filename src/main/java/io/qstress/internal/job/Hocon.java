package io.qstress.internal.job;

import static java.util.Objects.requireNonNull;

import com.typesafe.config.ConfigException;
import com.typesafe.config.ConfigFactory;
import com.typesafe.config.ConfigIncludeContext;
import com.typesafe.config.ConfigIncluder;
import com.typesafe.config.ConfigIncluderClasspath;
import com.typesafe.config.ConfigIncluderFile;
import com.typesafe.config.ConfigIncluderURL;
import com.typesafe.config.ConfigList;
import com.typesafe.config.ConfigObject;
import com.typesafe.config.ConfigParseOptions;
import com.typesafe.config.ConfigValue;
import com.typesafe.config.ConfigValueType;
import io.qstress.api.InvalidJobException;
import io.qstress.internal.files.Encodings;
import io.qstress.internal.files.Storage;
import io.qstress.internal.text.Failures;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import io.qstress.internal.text.Node;
import io.qstress.internal.text.Secrets;
import java.io.File;
import java.net.URL;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.regex.Pattern;
import org.apache.hadoop.conf.Configuration;
import org.jspecify.annotations.Nullable;

/** Parses a job file into a plain tree, and applies {@code --set} to it. Every value stays the text that was typed. */
public final class Hocon {
    private static final int MOST_MEGABYTES = 1;
    private static final int MOST_INCLUDED = 8;

    private Hocon() {}

    public static Map<String, Object> read(String file, Configuration hadoop) {
        try {
            return object(parse(file, hadoop, 0).toConfig().resolve().root());
        } catch (ConfigException.UnresolvedSubstitution e) {
            throw new InvalidJobException(
                    "Cannot read the job " + Secrets.redact(file) + ": " + Failures.reason(e)
                            + " No key or environment variable has that name. Set the variable, or put the text in double quotes to keep it as it is.",
                    e);
        } catch (ConfigException e) {
            // The parser's advice about quotes and .properties files would mislead.
            String why = Failures.reason(e)
                    .replaceFirst("^" + Pattern.quote(Secrets.redact(file)) + ": (\\d+):", "line $1:")
                    .replaceFirst("(?s) \\((if you intended|Reserved).*", ".");
            throw new InvalidJobException(
                    "Cannot read the job " + Secrets.redact(file) + ": " + why
                            + " Put a value in double quotes if it holds more than letters, digits, dots and"
                            + " hyphens, and write a Windows path with forward slashes.",
                    e);
        } catch (StackOverflowError e) {
            throw new InvalidJobException(
                    "Cannot read the job " + Secrets.redact(file)
                            + ": it is nested too deeply. Check that it is the file you meant.",
                    e);
        }
    }

    /** The tree of keys that a program has written as JSON. */
    public static Map<String, Object> ofJson(String json) {
        return object(ConfigFactory.parseString(
                        json, ConfigParseOptions.defaults().setSyntax(com.typesafe.config.ConfigSyntax.JSON))
                .root());
    }

    private static ConfigObject parse(String file, Configuration hadoop, int depth) {
        if (depth > MOST_INCLUDED) {
            throw new InvalidJobException(
                    "Cannot read the job " + Secrets.redact(file) + ": its includes go round in a circle. Remove one.");
        }
        ConfigIncluder beside =
                new Beside(name -> parse(Places.resolve(Storage.path(file).getParent(), name), hadoop, depth + 1));
        String text =
                Encodings.decode(Storage.read(file, hadoop, MOST_MEGABYTES)).replaceAll("\r\n?", "\n");
        ConfigParseOptions options = ConfigParseOptions.defaults().setOriginDescription(Secrets.redact(file));
        return ConfigFactory.parseString(text, options.setIncluder(beside)).root();
    }

    /** Reads included files from beside the job. The library's own would take a missing one for empty. */
    private record Beside(Function<String, ConfigObject> reader)
            implements ConfigIncluder, ConfigIncluderFile, ConfigIncluderURL, ConfigIncluderClasspath {
        @Override
        public ConfigIncluder withFallback(ConfigIncluder fallback) {
            return this;
        }

        @Override
        public ConfigObject include(ConfigIncludeContext context, String name) {
            return reader.apply(name);
        }

        @Override
        public ConfigObject includeFile(ConfigIncludeContext context, File file) {
            return reader.apply(file.getPath());
        }

        @Override
        public ConfigObject includeURL(ConfigIncludeContext context, URL url) {
            return includeResources(context, url.toString());
        }

        @Override
        public ConfigObject includeResources(ConfigIncludeContext context, String name) {
            throw new InvalidJobException("Cannot include " + Secrets.redact(name)
                    + ": a job includes only files. Write include \"name.conf\".");
        }
    }

    private static Map<String, Object> object(ConfigObject object) {
        Map<String, Object> tree = new TreeMap<>();
        object.forEach((key, value) -> {
            if (value.valueType() != ConfigValueType.NULL) {
                tree.put(key, plain(value));
            }
        });
        return tree;
    }

    private static Object plain(ConfigValue value) {
        if (value instanceof ConfigObject object) {
            return object(object);
        } else if (value instanceof ConfigList list) {
            return new ArrayList<>(Lists.map(list, Hocon::plain));
        }
        return value.valueType() == ConfigValueType.NULL
                ? "null"
                : value.atKey("value").getString("value");
    }

    /** A copy of the tree with one {@code key=value} of the command line applied. */
    public static Object set(Object tree, String setting) {
        int equals = setting.indexOf('=');
        if (equals <= 0) {
            throw new InvalidJobException("Cannot use --set " + Names.excerpt(setting)
                    + ": write key=value, as in --set perturb.0.degree=5.");
        }
        String text = setting.substring(equals + 1);
        String key = setting.substring(0, equals).strip();
        // An option's own dots are part of its name: fs.s3a.endpoint stands beside fs.s3a.endpoint.region.
        int depth = List.of(key.split("\\.", -1)).indexOf("options");
        return set(tree, key, List.of(key.split("\\.", depth < 0 ? -1 : depth + 2)), new Node.Literal(text, () -> {
            try {
                return plain(requireNonNull(ConfigFactory.parseString("value = " + text)
                        .resolve()
                        .root()
                        .get("value")));
            } catch (ConfigException e) {
                return text;
            }
        }));
    }

    private static Object set(@Nullable Object old, String whole, List<String> keys, Object value) {
        if (keys.isEmpty()) {
            return value;
        }
        Object tree = old instanceof Node.Literal literal ? literal.parsed().get() : old;
        String key = keys.get(0);
        List<String> rest = keys.subList(1, keys.size());
        if (key.matches("\\d{1,9}")) {
            List<Object> items =
                    new ArrayList<>(tree instanceof List<?> list ? list : tree == null ? List.of() : List.of(tree));
            int index = Integer.parseInt(key);
            if (index > items.size()) {
                throw new InvalidJobException(
                        "Cannot use --set " + whole + ": that list has " + items.size() + " items, numbered from 0.");
            }
            items.add(index, set(index < items.size() ? items.remove(index) : null, whole, rest, value));
            return items;
        } else if (tree instanceof List<?> list && list.stream().anyMatch(Map.class::isInstance)) {
            throw new InvalidJobException("Cannot use --set " + whole + ": a list comes before " + key
                    + ". Put the item's number there, as in perturb.0.degree.");
        }
        Map<Object, Object> object = new LinkedHashMap<>(tree instanceof Map<?, ?> map ? map : Map.of());
        object.put(key, set(object.get(key), whole, rest, value));
        return object;
    }
}
