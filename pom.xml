<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0"
         xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <!--
    This file says what Heapsmith is and what it depends on. How it is built is in maven/, one job to a
    file. Maven has no includes, so each of those files is the parent of the next:

      file            its job                          its profiles
      native.xml      builds and tests the C code      aarch64
      java.xml        compiles the Java code
      jars.xml        packs the jars                   quick
      tests.xml       runs the Java tests              slow
      benchmarks.xml  compiles the benchmarks          benchmarks
      lint.xml        formats and lints                lint
      release.xml     fills target/release             release
  -->
  <parent>
    <groupId>io.heapsmith.build</groupId><artifactId>release</artifactId><version>1</version>
    <relativePath>maven/release.xml</relativePath>
  </parent>

  <groupId>io.heapsmith</groupId>
  <artifactId>heapsmith</artifactId>
  <version>0.2.0</version>
  <name>Heapsmith</name>
  <description>Memory allocators in C, bound to Java, each with a pure-Java twin</description>

  <properties>
    <!-- The time of every file in a release, so that two builds give the same bytes. -->
    <project.build.outputTimestamp>2026-12-24T00:00:00Z</project.build.outputTimestamp>
  </properties>

  <dependencies>
    <dependency>
      <groupId>net.java.dev.jna</groupId>
      <artifactId>jna</artifactId>
      <version>${jna.version}</version>
    </dependency>
    <dependency>
      <groupId>org.jspecify</groupId>
      <artifactId>jspecify</artifactId>
      <version>1.0.0</version>
      <scope>provided</scope>
    </dependency>

    <!-- The command line -->
    <dependency>
      <groupId>info.picocli</groupId>
      <artifactId>picocli</artifactId>
      <version>4.7.7</version>
      <optional>true</optional>
    </dependency>
    <dependency>
      <groupId>com.fasterxml.jackson.jr</groupId>
      <artifactId>jackson-jr-objects</artifactId>
      <version>2.22.4</version>
      <optional>true</optional>
    </dependency>
    <dependency>
      <groupId>com.carrotsearch</groupId>
      <artifactId>hppc</artifactId>
      <version>0.10.0</version>
      <optional>true</optional>
    </dependency>

    <!-- The adapters; whoever uses one has its library already. -->
    <dependency>
      <groupId>io.netty</groupId>
      <artifactId>netty-buffer</artifactId>
      <version>${netty.version}</version>
      <scope>provided</scope>
      <optional>true</optional>
    </dependency>
    <dependency>
      <groupId>io.grpc</groupId>
      <artifactId>grpc-netty-shaded</artifactId>
      <version>1.85.1</version>
      <scope>provided</scope>
      <optional>true</optional>
      <exclusions><exclusion><groupId>*</groupId><artifactId>*</artifactId></exclusion></exclusions>
    </dependency>
    <dependency>
      <groupId>org.apache.arrow</groupId>
      <artifactId>arrow-memory-core</artifactId>
      <version>${arrow.version}</version>
      <scope>provided</scope>
      <optional>true</optional>
    </dependency>
    <dependency>
      <groupId>io.micrometer</groupId>
      <artifactId>micrometer-core</artifactId>
      <version>1.18.0</version>
      <scope>provided</scope>
      <optional>true</optional>
    </dependency>
  </dependencies>
</project>
