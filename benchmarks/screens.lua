-- wrk's script for a guild screen's reads. Arguments: a file of requests, each a line of a path, a tab and a
-- credential; a text that each item of a response holds once; and how many items there must be.
local requests, marker, expected = {}
local threads = {}
wrong = 0

function setup(thread)
  threads[#threads + 1] = thread
end

function init(args)
  marker, expected = args[2], tonumber(args[3])
  for line in io.lines(args[1]) do
    local path, credential = line:match("(.*)\t(.*)")
    requests[#requests + 1] = wrk.format("GET", path, { Authorization = "Bearer " .. credential })
  end
  math.randomseed(os.time())
end

function request()
  return requests[math.random(#requests)]
end

function response(status, headers, body)
  local items, from = 0, body:find(marker, 1, true)
  while from do
    items, from = items + 1, body:find(marker, from + 1, true)
  end
  if status ~= 200 or items ~= expected then wrong = wrong + 1 end
end

function done(summary, latency)
  local errors = summary.errors
  local failures = errors.connect + errors.read + errors.write + errors.timeout + threads[1]:get("wrong")
  print(string.format("RESULT %d %d %d %d %d", summary.requests, summary.duration, failures,
    latency:percentile(50), latency:percentile(99)))
end
