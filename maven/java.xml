<?xml version="1.0" encoding="UTF-8"?>
<!-- The Java code, with the copy of the Netty adapter that gRPC needs. -->
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>io.heapsmith.build</groupId><artifactId>native</artifactId><version>1</version>
    <relativePath>native.xml</relativePath>
  </parent>
  <artifactId>java</artifactId>
  <packaging>pom</packaging>

  <properties>
    <maven.compiler.release>17</maven.compiler.release>
    <project.build.sourceEncoding>UTF-8</project.build.sourceEncoding>
    <grpc.sources>${project.build.directory}/generated-sources/grpc</grpc.sources>
    <!-- Versions that the tests and benchmarks share with pom.xml. -->
    <netty.version>4.2.21.Final</netty.version>
    <jna.version>5.19.1</jna.version>
    <arrow.version>19.0.0</arrow.version>
  </properties>

  <build>
    <resources>
      <resource>
        <directory>src/main/resources</directory>
      </resource>
      <resource>
        <directory>${native.resources}</directory>
        <targetPath>io/heapsmith/native</targetPath>
      </resource>
    </resources>

    <plugins>
      <plugin>
        <!-- gRPC's Netty differs only in its package names, so its adapter is a renamed copy. -->
        <artifactId>maven-antrun-plugin</artifactId>
        <version>3.1.0</version>
        <executions>
          <execution>
            <id>copy-adapter-for-grpc</id>
            <phase>generate-sources</phase>
            <goals><goal>run</goal></goals>
            <configuration>
              <target>
                <copy todir="${grpc.sources}/io/heapsmith/grpc" encoding="UTF-8">
                  <fileset dir="${project.basedir}/src/main/java/io/heapsmith/netty" excludes="package-info.java"/>
                  <filterchain>
                    <replacestring from="io.heapsmith.netty" to="io.heapsmith.grpc"/>
                    <replacestring from="io.netty." to="io.grpc.netty.shaded.io.netty."/>
                    <replacestring from="public final class" to="final class"/>
                  </filterchain>
                </copy>
              </target>
            </configuration>
          </execution>
        </executions>
      </plugin>
      <plugin>
        <!-- For the jar of sources. -->
        <groupId>org.codehaus.mojo</groupId>
        <artifactId>build-helper-maven-plugin</artifactId>
        <version>3.6.2</version>
        <executions>
          <execution>
            <goals><goal>add-source</goal></goals>
            <configuration>
              <sources><source>src/main/grpc</source><source>${grpc.sources}</source></sources>
            </configuration>
          </execution>
        </executions>
      </plugin>
      <plugin>
        <artifactId>maven-resources-plugin</artifactId>
        <version>3.3.1</version>
      </plugin>
      <plugin>
        <artifactId>maven-compiler-plugin</artifactId>
        <version>3.14.1</version>
        <executions>
          <execution>
            <!-- Segments is compiled against signatures, so that any JDK can build it. -->
            <id>default-compile</id>
            <configuration>
              <compileSourceRoots>
                <root>${project.basedir}/src/main/java</root>
                <root>${project.basedir}/src/main/stubs</root>
                <root>${project.basedir}/src/main/grpc</root>
                <root>${grpc.sources}</root>
              </compileSourceRoots>
              <excludes><exclude>java/**</exclude></excludes>
              <implicit>none</implicit>
            </configuration>
          </execution>
        </executions>
      </plugin>
    </plugins>
  </build>
</project>
