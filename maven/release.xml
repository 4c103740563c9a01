<?xml version="1.0" encoding="UTF-8"?>
<!-- The release profile, which fills target/release. See docs/releasing.md. -->
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>io.heapsmith.build</groupId><artifactId>lint</artifactId><version>1</version>
    <relativePath>lint.xml</relativePath>
  </parent>
  <artifactId>release</artifactId>
  <packaging>pom</packaging>

  <profiles>
    <profile>
      <id>release</id>
      <properties>
        <maven.test.skip>true</maven.test.skip>
        <skipTests>true</skipTests>
      </properties>
      <build>
        <!-- Apart from the usual build, so that nothing made for this machine gets in. -->
        <directory>${project.basedir}/target/release-build</directory>
        <plugins>
          <plugin>
            <artifactId>maven-clean-plugin</artifactId>
            <version>3.4.1</version>
            <executions>
              <execution>
                <id>start-afresh</id>
                <phase>initialize</phase>
                <goals><goal>clean</goal></goals>
                <configuration>
                  <filesets><fileset><directory>${project.basedir}/target/release</directory></fileset></filesets>
                </configuration>
              </execution>
            </executions>
          </plugin>
          <plugin>
            <groupId>com.googlecode.cmake-maven-project</groupId>
            <artifactId>cmake-maven-plugin</artifactId>
            <executions>
              <execution><id>configure-native</id><phase>none</phase></execution>
              <execution><id>build-native</id><phase>none</phase></execution>
              <execution><id>test-native</id><phase>none</phase></execution>
            </executions>
          </plugin>
          <plugin>
            <!-- Through Ant, what the script complains of becomes Maven's own error. -->
            <artifactId>maven-antrun-plugin</artifactId>
            <executions>
              <execution>
                <id>build-every-platform</id>
                <phase>generate-resources</phase>
                <goals><goal>run</goal></goals>
                <configuration>
                  <target>
                    <exec executable="${project.basedir}/release/native" resultproperty="status" errorproperty="errors">
                      <arg value="${project.version}"/>
                      <arg value="${project.build.outputTimestamp}"/>
                    </exec>
                    <fail message="${errors}">
                      <condition><isfailure code="${status}"/></condition>
                    </fail>
                  </target>
                </configuration>
              </execution>
            </executions>
          </plugin>
          <plugin>
            <!-- Not through Ant, whose plugin runs before the last jars are made. -->
            <groupId>org.codehaus.mojo</groupId>
            <artifactId>exec-maven-plugin</artifactId>
            <version>3.6.2</version>
            <executions>
              <execution>
                <id>gather</id>
                <phase>package</phase>
                <goals><goal>exec</goal></goals>
                <configuration>
                  <executable>${project.basedir}/release/gather</executable>
                  <commandlineArgs>${project.version} ${project.build.outputTimestamp}</commandlineArgs>
                  <environmentVariables><JAVA_HOME>${java.home}</JAVA_HOME></environmentVariables>
                </configuration>
              </execution>
            </executions>
          </plugin>
        </plugins>
      </build>
    </profile>
  </profiles>
</project>
