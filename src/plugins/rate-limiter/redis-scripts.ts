import { redisScript } from '../shared/redis/redis-script.js';

// Each script gives 0 to allow, or else the ms until trying again may help.
// Times are seconds on the server's clock, so gateways whose clocks differ still agree. Before Redis 5, a script that
// reads the clock may write only after `replicate_commands`.
const CLOCK = `
if redis.replicate_commands then redis.replicate_commands() end
local time = redis.call('TIME')
local second, fraction = tonumber(time[1]), tonumber(time[2]) / 1e6
local now = second + fraction
local function after(seconds) return math.max(1, math.ceil(math.min(seconds, 2e9) * 1000)) end
`;

/**
 * Both buckets. ShenYu keeps a whole second in the second key, and in the first the tokens left (for a leaky bucket,
 * the water) at that second. So the amount is stored as it would have been at the start of the second: ShenYu reads
 * it rightly, and here the bucket still refills evenly. A stamp from a clock that is ahead is kept, within reason, or
 * the same seconds would refill the bucket twice.
 */
export const BUCKET = redisScript(`${CLOCK}
local rate, capacity, cost = tonumber(ARGV[1]), tonumber(ARGV[2]), tonumber(ARGV[3])
local ttl, leaky = ARGV[4], ARGV[5] == 'leakyBucket'
local stored = redis.call('MGET', KEYS[1], KEYS[2])
local amount, stamp = tonumber(stored[1]), math.min(tonumber(stored[2]) or second, second + 5)
if stamp > second then second, fraction = stamp, 0 end
local room = capacity
if amount then
  room = math.min(capacity, (leaky and capacity - amount or amount) + (second - stamp + fraction) * rate)
end
local wait = 0
if room + 1e-9 >= cost then room = room - cost else wait = after((cost - room) / rate) end
room = room - fraction * rate
redis.call('SET', KEYS[1], leaky and capacity - room or room, 'EX', ttl)
redis.call('SET', KEYS[2], second, 'EX', ttl)
return wait`);

/** A sorted set of requests by time, each counted for `span` seconds: a sliding window, or leases of running requests. */
export const WINDOW = redisScript(`${CLOCK}
local span, capacity, member = tonumber(ARGV[1]), tonumber(ARGV[2]), ARGV[3]
redis.call('ZREMRANGEBYSCORE', KEYS[1], '-inf', now - span)
if redis.call('ZCARD', KEYS[1]) >= capacity then
  local oldest = redis.call('ZRANGE', KEYS[1], 0, 0, 'WITHSCORES')[2]
  return after((tonumber(oldest) or now) + span - now)
end
redis.call('ZADD', KEYS[1], now, member)
redis.call('EXPIRE', KEYS[1], ARGV[4])
return 0`);

/** Also brings back the lease of a request that outlived the server's data. */
export const RENEW = redisScript(`${CLOCK}
redis.call('ZADD', KEYS[1], now, ARGV[1])
redis.call('EXPIRE', KEYS[1], ARGV[2])
return 0`);
