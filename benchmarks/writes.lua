-- wrk's script for writes, with a thread for each connection, so that a connection's requests keep their order.
-- Arguments: a folder with a file of requests for each connection, and a text that every response must hold.
-- A line is a path, a credential, a player to act as or nothing, and a body, with tabs between them.
local requests, marker, answered = {}, nil, 0
local threads = {}
wrong = 0

function setup(thread)
  thread:set("number", #threads)
  threads[#threads + 1] = thread
end

function init(args)
  marker = args[2]
  for line in io.lines(args[1] .. "/" .. number) do
    local path, credential, player, body = line:match("(.-)\t(.-)\t(.-)\t(.*)")
    local headers = { Authorization = "Bearer " .. credential, ["Content-Type"] = "application/json" }
    if player ~= "" then headers["X-Junjo-Act-As"] = player end
    requests[#requests + 1] = wrk.format("POST", path, headers, body)
  end
end

function request()
  return requests[answered % #requests + 1]
end

function response(status, headers, body)
  answered = answered + 1
  if status >= 300 or not body:find(marker, 1, true) then wrong = wrong + 1 end
end

function done(summary, latency)
  local errors = summary.errors
  local failures = errors.connect + errors.read + errors.write + errors.timeout
  for _, thread in ipairs(threads) do failures = failures + thread:get("wrong") end
  print(string.format("RESULT %d %d %d %d %d", summary.requests, summary.duration, failures,
    latency:percentile(50), latency:percentile(99)))
end
