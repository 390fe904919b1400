#!lua
-- One batch, all or nothing. Redis does not roll a script back, so every check comes before the
-- first write; and the line above has it refuse the whole script when it is full.
-- After its first six, ARGV is a run of sections, each a count followed by that many items.

local prefix, format, version = ARGV[1], tonumber(ARGV[2]), ARGV[3]
local holder, turn_ms = ARGV[4], tonumber(ARGV[5])
-- The assets that were read, with the versions they had; those that are written, with what to add to
-- their logs. One JSON argument, as the client takes longer to pack many than we do to decode it.
local assets, versions, written, logs = unpack(cjson.decode(ARGV[6]))
local at = 7

local function section(width)
  local first = at + 1
  at = first + tonumber(ARGV[at]) * width
  return first, at - 1
end

local stored_format = tonumber(redis.call('HGET', prefix .. 'meta', 'format') or format)
if stored_format > format then return {'format', stored_format} end

local closed = redis.call('HMGET', prefix .. 'closed', 'holder', 'reason')
if closed[1] and closed[1] ~= holder then return {'closed', closed[2]} end

local turn = redis.call('GET', prefix .. 'turn')
if turn and turn ~= holder then return {'turn'} end

-- Partition, and the offset that the batch follows.
local first, last = section(2)
for i = first, last, 2 do
  if (redis.call('HGET', prefix .. 'offsets', ARGV[i]) or '') ~= ARGV[i + 1] then return {'offset'} end
end

local conflicts = {'version'}
for start = 1, #assets, 1000 do
  local stored = redis.call('HMGET', prefix .. 'versions', unpack(assets, start, math.min(start + 999, #assets)))
  for n = 1, #stored do
    if (stored[n] or '') ~= versions[start + n - 1] then conflicts[#conflicts + 1] = assets[start + n - 1] end
  end
end
if #conflicts > 1 then
  -- A long batch would lose to other workers' short ones for ever, so it may ask them to wait.
  if turn_ms > 0 then redis.call('SET', prefix .. 'turn', holder, 'PX', turn_ms) end
  return conflicts
end

if turn then redis.call('DEL', prefix .. 'turn') end
-- An earlier release cannot read what this one writes, and stops when it sees this.
redis.call('HSET', prefix .. 'meta', 'format', format)

for start = 1, #written, 1000 do
  local fields = {}
  for i = start, math.min(start + 999, #written) do
    fields[#fields + 1] = written[i]
    fields[#fields + 1] = version
    if logs[i] ~= '' then redis.call('APPEND', prefix .. 'log:' .. written[i], logs[i]) end
  end
  redis.call('HSET', prefix .. 'versions', unpack(fields))
end

-- Plain commands, each a section of its own.
local commands = tonumber(ARGV[at])
at = at + 1
for _ = 1, commands do
  redis.call(unpack(ARGV, section(1)))
end

-- Scope and name of a group that lost an asset, and may now be empty.
first, last = section(2)
for i = first, last, 2 do
  local totals = prefix .. 'totals:' .. ARGV[i] .. ':' .. ARGV[i + 1]
  if tonumber(redis.call('HGET', totals, 'assets') or 0) == 0 then
    redis.call('DEL', totals)
    redis.call('ZREM', prefix .. 'groups:' .. ARGV[i], ARGV[i + 1])
  end
end

-- Hash of the watchers of a site whose assets changed. They fall due at once, and get a new version, so that a worker
-- busy with one cannot write the old due time back.
first, last = section(1)
for i = first, last do
  local watchers = redis.call('HGETALL', ARGV[i])
  for n = 1, #watchers, 2 do
    redis.call('ZADD', prefix .. 'due:' .. watchers[n + 1], 0, watchers[n])
    redis.call('HSET', prefix .. 'versions', watchers[n], version .. '+')
  end
end

return {'ok'}
