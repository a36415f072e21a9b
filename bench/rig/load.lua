-- Arguments: bytes of the request body, a salt for paths that never repeat (or "-"), the expected reply, and the
-- milliseconds for which a connection pauses between requests.
-- requests.txt has a line for each request: its path and, after a tab, any Authorization.
local threads, paths, requests, turn, salt, expected = {}, {}, {}, 0, nil, nil
wrong, example = 0, ""

function setup(thread)
  table.insert(threads, thread)
end

function init(args)
  local body = args[1] ~= "0" and string.rep("x", tonumber(args[1])) or nil
  salt, expected = args[2] ~= "-" and args[2], args[3]
  -- wrk sets a timer for every request if this function exists at all.
  if args[4] ~= "0" then delay = function() return tonumber(args[4]) end end
  for line in io.lines("requests.txt") do
    local path, authorization = line:match("(.*)\t(.*)")
    local headers = { Host = wrk.headers.Host }
    if authorization ~= "" then headers.Authorization = authorization end
    if body then headers["Content-Type"] = "application/octet-stream" end
    table.insert(paths, path)
    table.insert(requests, wrk.format(body and "POST" or "GET", path, headers, body))
  end
end

function request()
  local index = turn % #requests + 1
  turn = turn + 1
  if salt then return wrk.format("GET", paths[index] .. "-" .. salt .. "-" .. turn) end
  return requests[index]
end

function response(status, _, body)
  if status == 200 and body == expected then return end
  wrong = wrong + 1
  example = status .. " " .. (body or ""):sub(1, 200):gsub('[^%w :,.{}!-]', "")
end

function done(summary, latency)
  local errors = summary.errors
  print(string.format(
    '{"requests":%d,"seconds":%f,"p50Ms":%f,"p99Ms":%f,"maxMs":%f,"lost":%d,"wrong":%d,"example":"%s"}',
    summary.requests, summary.duration / 1e6, latency:percentile(50) / 1e3, latency:percentile(99) / 1e3,
    latency.max / 1e3,
    errors.connect + errors.read + errors.write + errors.timeout, threads[1]:get("wrong"), threads[1]:get("example")))
end
