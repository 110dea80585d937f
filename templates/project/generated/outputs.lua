-- Fills `::: {.output name="ID"}`, `::: {.other-outputs chapter="NAME"}` and `::: {.study}` from
-- the data beside this file. A study's text becomes words directly, and is never read as Markdown.
local root = quarto.project.directory
local folder = pandoc.path.join({ root, "_generated" })
local ALIGN = { left = "AlignLeft", center = "AlignCenter", right = "AlignRight", decimal = "AlignCenter" }

local function read(path)
  local file = assert(io.open(path, "rb"))
  local text = file:read("a")
  file:close()
  return text
end

local function data(name) return pandoc.json.decode(read(folder .. "/" .. name .. ".json"), false) end

local contents = data("contents")

local function words(runs)
  local inlines = pandoc.Inlines({})
  for _, run in ipairs(runs) do
    local text = pandoc.Inlines(run[1]):walk({ SoftBreak = pandoc.LineBreak })
    local shifted = { sub = pandoc.Subscript, super = pandoc.Superscript }
    inlines:extend(shifted[run[2]] and { shifted[run[2]](text) } or text)
  end
  return inlines
end

local function small(inlines)
  local attributes = { class = "output-notes", ["custom-style"] = "Output Note" }
  attributes["typst:text:size"] = "8pt"
  return pandoc.Div(pandoc.Para(inlines), attributes)
end

local function picture(entry)
  local ending = quarto.doc.is_format("typst") and ".svg" or ".png"
  local width = quarto.doc.is_format("html") and "100%" or entry.inches .. "in"
  return pandoc.Para({ pandoc.Image({}, "/_generated/" .. entry.file .. ending, "", { width = width }) })
end

local function cell(inlines, bold, span)
  return pandoc.Cell({ pandoc.Plain(bold and { pandoc.Strong(inlines) } or inlines) }, span and "AlignCenter", 1, span)
end

local function grid(part)
  local columns, heads, rows = {}, pandoc.List(), pandoc.List()
  for at, align in ipairs(part.align) do columns[at] = { ALIGN[align], part.shares[at] } end
  if #part.spans > 0 then
    heads:insert(pandoc.Row(pandoc.List(part.spans):map(function(span)
      return cell(words(span[1]), true, math.tointeger(span[2]))
    end)))
  end
  heads:insert(pandoc.Row(pandoc.List(part.head):map(function(label) return cell(words(label), true) end)))
  for _, row in ipairs(part.rows) do
    local cells = {}
    for at, runs in ipairs(row.cells) do
      local inlines = words(runs)
      if at == 1 and row.indent > 0 then inlines:insert(1, pandoc.Str(("\u{a0}"):rep(4 * row.indent))) end
      cells[at] = cell(inlines, row.bold)
    end
    rows:insert(pandoc.Row(cells))
  end
  local body = { attr = pandoc.Attr(), body = rows, head = {}, row_head_columns = 0 }
  return pandoc.Table({ long = {} }, columns, pandoc.TableHead(heads), { body }, pandoc.TableFoot())
end

-- What does not fit one page or one width follows the numbered part.
local function float(entry)
  local parts = pandoc.List(entry.pictures or {}):map(picture) .. pandoc.List(entry.tables or {}):map(grid)
  if #parts == 0 then parts:insert(pandoc.Para("No data to show.")) end
  local caption = words(entry.title)
  if #words(entry.subtitle) > 0 then caption = caption .. pandoc.Inlines(". ") .. words(entry.subtitle) end
  local blocks = pandoc.Blocks({ pandoc.Div({ parts[1], pandoc.Para(caption) }, { id = entry.label }) })
  for at = 2, #parts do
    local again = pandoc.Para({ pandoc.Strong(words(entry.title) .. pandoc.Inlines(" (continued)")) })
    blocks:extend({ pandoc.Div(again, { ["typst:sticky"] = "true", ["custom-style"] = "Page Caption" }), parts[at] })
  end
  local notes = pandoc.Inlines({})
  for at, note in ipairs(entry.notes) do
    notes:extend(at > 1 and { pandoc.LineBreak() } or {})
    notes:extend(words(note))
  end
  blocks:insert(small(notes .. pandoc.Inlines(" " .. contents.stamp)))
  return entry.landscape and { pandoc.Div(blocks, { class = "landscape" }) } or blocks
end

local function page(item)
  local written = pandoc.read(read(folder .. "/pages/" .. item.page .. ".json"), "json"):walk({
    Header = function(header)
      header.level = header.level + 1
      return header
    end,
    Image = function(image)
      image.src = "/_generated/pages/" .. image.src
      if quarto.doc.is_format("docx") then image.src = image.src:gsub("%.svg$", ".svg.png") end
      return image
    end,
  })
  return pandoc.Blocks({ pandoc.Header(2, item.title) }) .. written.blocks
end

local function missing(name)
  quarto.log.warning("This build has no output " .. name .. ".")
  return pandoc.Para({ pandoc.Strong("[This build has no output " .. name .. ".]") })
end

local function output(name, panel)
  local item = pandoc.List(contents.items):find_if(function(one) return one.name == name end)
  if not item then return { missing(name) } end
  if item.page then return page(item) end
  local blocks = pandoc.Blocks({})
  for _, entry in ipairs(data("outputs/" .. name)) do
    if not panel or entry.panel == panel then blocks:extend(float(entry)) end
  end
  return #blocks > 0 and blocks or { missing(name .. " with the panel " .. panel) }
end

-- The outputs that any page of the book names, even in a comment, which is how one is left out.
local function placed()
  local names = {}
  for _, file in ipairs(pandoc.system.list_directory(root)) do
    if file:match("%.qmd$") then
      for name in read(root .. "/" .. file):gmatch("%.output%s[^}]-name=[\"']?([%w_.:-]+)") do names[name] = true end
    end
  end
  return names
end

local function study()
  local blocks = pandoc.Blocks(pandoc.List(contents.about):map(function(line) return pandoc.Para(line) end))
  if #contents.left_out > 0 then
    blocks:insert(pandoc.Para({ pandoc.Strong("Left out of this build") }))
    blocks:insert(pandoc.BulletList(pandoc.List(contents.left_out):map(pandoc.Blocks)))
  end
  return blocks
end

local function is_comment(block)
  local raw = block.t == "Para" and #block.content == 1 and block.content[1] or block
  return raw.t:match("^Raw") and raw.text:match("^<!%-%-")
end

-- In Word, Quarto puts a break before and after each turned block, which would leave an upright page
-- that is empty or holds only a heading. So headings turn with it, and neighbours become one block.
function Blocks(blocks)
  if not quarto.doc.is_format("docx") then return nil end
  local joined, leading, turned = pandoc.Blocks({}), pandoc.Blocks({}), nil
  for _, block in ipairs(blocks) do
    if block.t == "Header" or is_comment(block) then
      leading:insert(block)
    elseif block.t == "Div" and block.classes:includes("landscape") then
      if not turned then
        turned = pandoc.Div({}, block.attr)
        joined:insert(turned)
      end
      turned.content = turned.content .. leading .. block.content
      leading = pandoc.Blocks({})
    else
      joined:extend(leading)
      joined:insert(block)
      leading, turned = pandoc.Blocks({}), nil
    end
  end
  return joined .. leading
end

function Div(div)
  if div.classes:includes("study") then return study() end
  if div.classes:includes("output") then return output(div.attributes.name or "", div.attributes.panel) end
  if not div.classes:includes("other-outputs") then return nil end
  local blocks, names = pandoc.Blocks({}), placed()
  for _, item in ipairs(contents.items) do
    if item.chapter == div.attributes.chapter and not names[item.name] then blocks:extend(output(item.name)) end
  end
  return blocks
end
