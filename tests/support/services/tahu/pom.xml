<?xml version="1.0" encoding="UTF-8"?>
<!-- Names the jars of Eclipse Tahu, the Sparkplug project's own serialiser. Nothing is built. -->
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <groupId>gridvigil</groupId>
  <artifactId>test-sparkplug</artifactId>
  <version>1</version>
  <packaging>pom</packaging>
  <dependencies>
    <dependency>
      <groupId>org.eclipse.tahu</groupId>
      <artifactId>tahu-core</artifactId>
      <version>1.0.14</version>
    </dependency>
  </dependencies>
</project>
