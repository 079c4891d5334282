<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0"
         xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>dev.brine</groupId>
    <artifactId>brine-parent</artifactId>
    <version>0.2.0</version>
  </parent>

  <artifactId>brine-samples</artifactId>
  <packaging>pom</packaging>
  <name>Brine samples</name>
  <description>Builds the sample application outside the checkout, from installed artifacts.</description>

  <!-- What gets installed for it. -->
  <dependencies>
    <dependency>
      <groupId>dev.brine</groupId>
      <artifactId>brine-spring-boot-starter</artifactId>
      <version>${project.version}</version>
    </dependency>
    <dependency>
      <groupId>dev.brine</groupId>
      <artifactId>brine-test-server</artifactId>
      <version>${project.version}</version>
    </dependency>
  </dependencies>

  <build>
    <plugins>
      <plugin>
        <groupId>com.diffplug.spotless</groupId>
        <artifactId>spotless-maven-plugin</artifactId>
        <configuration>
          <java>
            <includes>
              <include>*/src/**/*.java</include>
            </includes>
          </java>
        </configuration>
      </plugin>
    </plugins>
  </build>

  <profiles>
    <profile>
      <id>interop</id>
      <build>
        <plugins>
          <plugin>
            <artifactId>maven-invoker-plugin</artifactId>
            <version>3.10.1</version>
            <configuration>
              <projectsDirectory>${project.basedir}</projectsDirectory>
              <pomIncludes>
                <pomInclude>spring-boot/pom.xml</pomInclude>
              </pomIncludes>
              <!-- A repository of its own, so that a test never installs into the developer's. -->
              <localRepositoryPath>${project.build.directory}/repository</localRepositoryPath>
              <settingsFile>settings.xml</settingsFile>
              <mergeUserSettings>true</mergeUserSettings>
              <cloneClean>true</cloneClean>
              <goals>
                <goal>verify</goal>
              </goals>
              <streamLogsOnFailures>true</streamLogsOnFailures>
              <failIfNoProjects>true</failIfNoProjects>
              <skipInvocation>${skipTests}</skipInvocation>
            </configuration>
            <executions>
              <execution>
                <id>install</id>
                <goals>
                  <goal>install</goal>
                </goals>
              </execution>
              <execution>
                <id>boot-3</id>
                <goals>
                  <goal>run</goal>
                </goals>
                <configuration>
                  <cloneProjectsTo>${java.io.tmpdir}/brine-samples-${user.name}/boot-3</cloneProjectsTo>
                  <properties>
                    <brine.version>${project.version}</brine.version>
                    <spring-boot.version>${spring-boot-3.version}</spring-boot.version>
                  </properties>
                </configuration>
              </execution>
              <execution>
                <id>boot-4</id>
                <goals>
                  <goal>run</goal>
                </goals>
                <configuration>
                  <cloneProjectsTo>${java.io.tmpdir}/brine-samples-${user.name}/boot-4</cloneProjectsTo>
                  <properties>
                    <brine.version>${project.version}</brine.version>
                    <spring-boot.version>${spring-boot-4.version}</spring-boot.version>
                  </properties>
                </configuration>
              </execution>
            </executions>
          </plugin>
        </plugins>
      </build>
    </profile>
  </profiles>
</project>
