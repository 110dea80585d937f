-- The shortcode `result ID STAT key="value" ...` quotes one statistic, as the report prints it.
local KEYS = { "param", "panel", "group", "visit", "timepoint", "category" }

local function stop(message)
  io.stderr:write("ERROR: " .. message .. "\n")
  os.exit(1)
end

local function result(args, keys)
  local id, stat = pandoc.utils.stringify(args[1] or ""), pandoc.utils.stringify(args[2] or "")
  local file = io.open(quarto.project.directory .. "/_generated/results/" .. id .. ".json", "rb")
  if not file then stop("The text quotes a result of " .. id .. ", which this build lacks.") end
  local rows = pandoc.List(pandoc.json.decode(file:read("a"), false))
  file:close()
  local asked = { id, stat }
  rows = rows:filter(function(row) return row.stat == stat end)
  for key, value in pairs(keys) do
    if not pandoc.List(KEYS):includes(key) then
      stop("Results have no key " .. key .. ". Use " .. table.concat(KEYS, ", ") .. ".")
    end
    local wanted = pandoc.utils.stringify(value)
    asked[#asked + 1] = key .. "=" .. wanted
    rows = rows:filter(function(row) return row[key] == wanted end)
  end
  if #rows ~= 1 then
    stop(#rows .. " results match " .. table.concat(asked, " ") .. ". Give keys that leave one row of results.csv.")
  end
  return pandoc.Inlines(rows[1].text)
end

return { result = result }
