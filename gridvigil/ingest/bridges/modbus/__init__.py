"""The Modbus bridge. It only ever reads."""
