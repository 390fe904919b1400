import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.util.*;
import org.eclipse.tahu.message.*;
import org.eclipse.tahu.message.model.*;
import org.eclipse.tahu.util.*;

/** Answers each line of JSON with Tahu's encoding in hex, and each line of hex with the metrics that Tahu reads. */
public class Payloads {
    public static void main(String[] arguments) throws Exception {
        for (Scanner lines = new Scanner(System.in); lines.hasNextLine(); ) {
            String line = lines.nextLine();
            System.out.println("= " + (line.startsWith("{") ? encoded(new ObjectMapper().readTree(line)) : decoded(line)));
        }
    }

    static String decoded(String hex) throws Exception {
        var found = new ArrayList<String>();
        for (Metric each : new SparkplugBPayloadDecoder().buildFromByteArray(HexFormat.of().parseHex(hex), null).getMetrics()) {
            found.add(each.getName() + ":" + each.getDataType() + "=" + each.getValue());
        }
        return String.join(";", found);
    }

    static String encoded(JsonNode given) throws Exception {
        var payload = new SparkplugBPayload(new Date(given.get("time_ms").asLong()), metrics(given.get("metrics")));
        if (given.has("seq")) payload.setSeq(given.get("seq").asLong());
        boolean stripTypes = given.path("strip_types").asBoolean();
        if (given.has("compression")) {
            payload = PayloadUtil.compress(payload, CompressionAlgorithm.parse(given.get("compression").asText()), stripTypes);
            stripTypes = false;
        }
        return HexFormat.of().formatHex(new SparkplugBPayloadEncoder().getBytes(payload, stripTypes));
    }

    static List<Metric> metrics(JsonNode list) throws Exception {
        var metrics = new ArrayList<Metric>();
        for (JsonNode each : list) {
            String type = each.path("type").asText("Float");
            var dataType = (MetricDataType) MetricDataType.class.getField(type).get(null);
            var metric = new Metric();
            if (each.has("name")) metric.setName(each.get("name").asText());
            if (each.has("alias")) metric.setAlias(each.get("alias").asLong());
            if (each.has("time_ms")) metric.setTimestamp(new Date(each.get("time_ms").asLong()));
            if (each.has("historical")) metric.setHistorical(true);
            if (each.has("quality")) {
                var quality = new PropertyValue<>(PropertyDataType.Int32, each.get("quality").asInt());
                metric.setProperties(new PropertySet.PropertySetBuilder().addProperty("Quality", quality).createPropertySet());
            }
            metric.setDataType(dataType);
            metric.setValue(each.get("value").isNull() ? null : value(type, each.get("value")));
            metrics.add(metric);
        }
        return metrics;
    }

    static Object value(String type, JsonNode value) throws Exception {
        switch (type) {
            case "Int8": return (byte) value.asInt();
            case "Int16": return (short) value.asInt();
            case "Int32", "UInt16": return value.asInt();
            case "Int64", "UInt32": return value.asLong();
            case "Float": return (float) value.asDouble();
            case "Double": return value.asDouble();
            case "Boolean": return value.asBoolean();
            case "DateTime": return new Date(value.asLong());
            case "Template": return new Template("1", "Monitor", false, metrics(value), new ArrayList<>());
            default: return value.asText();
        }
    }
}
