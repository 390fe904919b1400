"""The OPC UA bridge. It only ever reads."""
