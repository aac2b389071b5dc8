package io.qstress.testing;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.service.Service;

/** Hadoop's own servers on loopback, in this JVM. Their classes are there only under {@code -Pcluster}. */
public final class MiniHadoop implements AutoCloseable {
    private final AutoCloseable hdfs;
    private final FileSystem files;
    private Service yarn;

    /** Starts HDFS. */
    public MiniHadoop(Path folder) throws ReflectiveOperationException {
        Configuration conf = new Configuration();
        conf.set("hdfs.minidfs.basedir", folder + "/hdfs");
        Object builder = Class.forName("org.apache.hadoop.hdfs.MiniDFSCluster$Builder")
                .getConstructor(Configuration.class)
                .newInstance(conf);
        hdfs = (AutoCloseable) builder.getClass().getMethod("build").invoke(builder);
        files = (FileSystem) hdfs.getClass().getMethod("getFileSystem").invoke(hdfs);
    }

    public FileSystem files() {
        return files;
    }

    /** Starts a resource manager and a node manager, and writes what a client needs into a {@code HADOOP_CONF_DIR}. */
    public void startYarn(Path settings) throws ReflectiveOperationException, IOException {
        Configuration conf = new Configuration();
        Map.of(
                        "fs.defaultFS", files.getUri().toString(),
                        "yarn.resourcemanager.bind-host", "127.0.0.1",
                        "yarn.nodemanager.bind-host", "127.0.0.1",
                        "yarn.nodemanager.hostname", "localhost",
                        "yarn.nodemanager.disk-health-checker.enable", "false",
                        "yarn.scheduler.minimum-allocation-mb", "256",
                        "yarn.scheduler.capacity.maximum-am-resource-percent", "1",
                        "yarn.scheduler.capacity.root.queues", "default",
                        "yarn.scheduler.capacity.root.default.capacity", "100")
                .forEach(conf::set);
        yarn = Class.forName("org.apache.hadoop.yarn.server.MiniYARNCluster")
                .asSubclass(Service.class)
                .getConstructor(String.class, int.class, int.class, int.class)
                .newInstance("yarn", 1, 1, 1);
        yarn.init(conf);
        yarn.start();
        Configuration client = new Configuration(false);
        for (String key : List.of(
                "fs.defaultFS",
                "yarn.resourcemanager.address",
                "yarn.resourcemanager.scheduler.address",
                "yarn.resourcemanager.webapp.address")) {
            client.set(key, yarn.getConfig().get(key));
        }
        for (String file : List.of("core-site.xml", "yarn-site.xml")) {
            try (OutputStream out = Files.newOutputStream(settings.resolve(file))) {
                client.writeXml(out);
            }
        }
    }

    @Override
    public void close() throws Exception {
        if (yarn != null) {
            yarn.stop();
        }
        hdfs.close();
    }
}
