"""The Redis commands that each job needs, and whether the user may run them.

They are checked beforehand, as Redis does not undo the part of a script that ran before a refusal.
"""

import json
from collections.abc import Sequence
from typing import Any

from gridvigil.streams.store.server import keys

# Each command has dummy arguments, since Redis only checks a complete call. K stands for a key.
_READ = "EVAL s 0, HGET K f, HGETALL K, MGET K, XRANGE K - +"
_COMMIT = (
    "EVALSHA s 0, SCRIPT LOAD s, APPEND K v, DEL K, EXISTS K, EXPIRE K 1, GET K, HDEL K f, HINCRBY K f 1, "
    "HINCRBYFLOAT K f 1, HMGET K f, HSET K f v, LPUSH K v, LTRIM K 0 1, SADD K v, SET K v, "
    "XADD K * f v, ZADD K 1 v, ZINCRBY K 1 v, ZREM K v, ZREMRANGEBYRANK K 0 1"
)
_RUN = (
    "HEXISTS K f, HKEYS K, HLEN K, HRANDFIELD K, HSETNX K f v, HVALS K, LRANGE K 0 1, SMEMBERS K, SREM K v, "
    "XDEL K 1, XLEN K, XREVRANGE K + -, ZCARD K, ZCOUNT K 0 1, ZINTER 1 K, ZRANGE K 0 1, "
    "ZRANGEBYSCORE K 0 1, ZUNIONSTORE K 1 K"
)
_BACK_UP = "HSCAN K 0, LRANGE K 0 1, SCAN 0, XREVRANGE K + -, ZRANGE K 0 1"
_REPLACE = "RPUSH K v, SCAN 0, UNLINK K"

Rights = dict[str, list[str]]


def _rights(*lists: str) -> Rights:
    """The calls, keyed by the name that an ACL rule gives the command."""
    calls = (call.split() for call in ", ".join(lists).split(", "))
    return {
        "|".join(words[: 2 if words[0] == "SCRIPT" else 1]).lower(): [
            keys.PREFIX + "any" if word == "K" else word for word in words
        ]
        for words in calls
    }


TO_RUN = _rights(_READ, _COMMIT, _RUN)
TO_BACK_UP = _rights(_READ, _BACK_UP)
TO_REPLACE = _rights(_READ, _COMMIT, _REPLACE)

# The check is in a pcall because some Redis-compatible services lack acl_check_cmd.
_FIND_MISSING = """#!lua flags=no-writes
local refused = {}
for name, call in pairs(cjson.decode(ARGV[1])) do
  local asked, allowed = pcall(function() return redis.acl_check_cmd(unpack(call)) end)
  if asked and not allowed then refused[#refused + 1] = name end
end
return refused
"""


def missing_commands(client: Any, needed: Rights) -> list[str]:
    return sorted(name.decode() for name in client.eval(_FIND_MISSING, 0, json.dumps(needed)))


def missing_rights_message(names: Sequence[str]) -> str:
    rules = " ".join(f"+{name}" for name in names)
    return f"the Redis user lacks rights on {keys.PREFIX}* keys: add {rules} to its ACL"
