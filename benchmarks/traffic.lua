-- wrk's script. Arguments: the kind of request, a file of group ids, a seed, and the data set's shape.
local groups, kind, seed, members, permissions, days, circle = {}
local joins = 0

function init(args)
  kind, seed = args[1], tonumber(args[3])
  members, permissions, days = tonumber(args[4]), tonumber(args[5]), tonumber(args[6])
  circle = tonumber(args[7])
  for id in io.lines(args[2]) do groups[#groups + 1] = id end
  math.randomseed(seed)
end

local function any_group()
  return groups[math.random(#groups)]
end

local function any_question()
  local number = math.random(#groups)
  local player = (number - 1) * members + math.random(members) - 1
  return "player-" .. player, groups[number], "key." .. (math.random(permissions) - 1)
end

local function any_popular_player()
  return "player-" .. (math.random(#groups * members / circle) - 1) * circle
end

local requests = {}

function requests.floor()
  return wrk.format("GET", "/v1/floor")
end

function requests.check()
  return wrk.format("GET", string.format("/v1/permissions/check?userId=%s&groupId=%s&permission=%s", any_question()))
end

function requests.cerbos()
  local body = '{"principal":{"id":"%s","roles":["Member","Veteran"]},'
    .. '"resources":[{"resource":{"kind":"guild","id":"%s"},"actions":["%s"]}]}'
  return wrk.format("POST", "/api/check/resources", nil, string.format(body, any_question()))
end

function requests.batch()
  local checks = {}
  for n = 1, 100 do
    checks[n] = string.format('{"userId":"%s","groupId":"%s","permission":"%s"}', any_question())
  end
  return wrk.format("POST", "/v1/permissions/check-batch", nil, '{"checks":[' .. table.concat(checks, ",") .. "]}")
end

function requests.group()
  return wrk.format("GET", "/v1/groups/" .. any_group())
end

function requests.members()
  return wrk.format("GET", "/v1/groups/" .. any_group() .. "/members?limit=50")
end

function requests.audit()
  -- Anywhere in the history that leaves a full page before it.
  local before = os.date("!%Y-%m-%dT%H:%M:%SZ", os.time() - math.random(math.floor(days * 0.6 * 86400)))
  return wrk.format("GET", "/v1/groups/" .. any_group() .. "/audit?limit=50&before=" .. before)
end

function requests.friends()
  return wrk.format("GET", "/v1/users/" .. any_popular_player() .. "/friends?limit=50")
end

function requests.suggestions()
  return wrk.format("GET", "/v1/users/" .. any_popular_player() .. "/friends/suggestions")
end

function requests.ranking()
  return wrk.format("GET", "/v1/rankings/xp?limit=50")
end

function requests.roster()
  return wrk.format("GET", "/v1/groups/" .. any_group() .. "/members?sort=rank&permission=key.3")
end

function requests.feed()
  return wrk.format("GET", "/v1/events?after=start&limit=50")
end

for _, list in ipairs({ "groups", "invitations", "join-requests" }) do
  requests["my-" .. list] = function()
    return wrk.format("GET", "/v1/users/player-" .. (math.random(#groups) - 1) * members .. "/" .. list)
  end
end

function requests.join()
  joins = joins + 1
  local body = string.format('{"userId":"%08x-%d-%d"}', math.random(2 ^ 30), seed, joins)
  return wrk.format("POST", "/v1/groups/" .. any_group() .. "/join", nil, body)
end

function request()
  return requests[kind]()
end

function done(summary, latency)
  local errors = summary.errors
  local failures = errors.connect + errors.read + errors.write + errors.status + errors.timeout
  print(string.format("RESULT %d %d %d %d %d", summary.requests, summary.duration, failures,
    latency:percentile(50), latency:percentile(99)))
end
