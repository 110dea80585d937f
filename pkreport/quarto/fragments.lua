-- Writes a finished page to page.json in every format, so that its code runs only once.
local key = os.getenv("PKREPORT_PAGE")

-- Reports are built and read offline, so an image is a file, never an address.
local function fetch(image)
  if not image.src:match("^https?://") then
    local found, mime, content = pcall(pandoc.mediabag.fetch, image.src)
    if found then return mime, content end
  end
  io.stderr:write("The image " .. image.src .. " is no file beside the page.\n")
  os.exit(1)
end

-- The page's title takes level 1.
local function lower_headings(doc)
  local top = 6
  doc:walk({ Header = function(header) top = math.min(top, header.level) end })
  return doc:walk({
    Header = function(header)
      header.level = header.level - top + 2
      return header
    end,
  })
end

-- Figure 1 of a page becomes Figure A1, since the report has a Figure 1 of its own.
local function with_letter(doc)
  local function is_float(label) return label:match("^#?fig%-") or label:match("^#?tbl%-") end
  local function lettered(element)
    local done = false
    return element:walk({
      Str = function(word)
        if done or not word.text:match("%d") then return nil end
        done = true
        return pandoc.Str((word.text:gsub("%d", os.getenv("PKREPORT_PAGE_LETTER") .. "%0", 1)))
      end,
    })
  end
  return doc:walk({
    Link = function(link)
      return link.classes:includes("quarto-xref") and is_float(link.target) and lettered(link) or nil
    end,
    Div = function(div)
      local caption = is_float(div.identifier) and div.content[1]
      -- The caption of a part of a figure starts with (a), and has no number.
      if not (caption and pandoc.utils.stringify(caption):match("^[^ ]+\u{a0}%d")) then return nil end
      div.content[1] = lettered(caption)
      return div
    end,
  })
end

local function to_html(doc)
  doc = doc:walk({
    Image = function(image)
      local mime, content = fetch(image)
      -- Only an SVG that is part of the page can use the page's font.
      if mime == "image/svg+xml" and not image.attributes.width then
        local rest = content:match("<svg(.*)")
        return pandoc.RawInline("html", '<svg style="max-width:100%;height:auto"' .. rest)
      end
      image.src = "data:" .. mime .. ";base64," .. quarto.base64.encode(content)
      return image
    end,
  })
  return pandoc.write(doc, "html", { html_math_method = "mathml", wrap_text = "none" })
end

-- All pages share one document, in which labels must be unique and links must have a target.
local function own_labels(doc)
  local labels = {}
  local function label(element)
    if element.identifier == "" then return nil end
    labels["#" .. element.identifier] = true
    element.identifier = key .. "-" .. element.identifier
    return element
  end
  doc = doc:walk({ Header = label, Div = label, Span = label, Figure = label, Table = label })
  return doc:walk({
    Link = function(link)
      if labels[link.target] then
        link.target = "#" .. key .. "-" .. link.target:sub(2)
        return link
      end
      return link.target:match("^%a+:") and link or link.content
    end,
  })
end

-- Gives each image a name of its own, under which Pandoc's Word writer finds it too.
local function with_assets(doc)
  local assets = {}
  doc = own_labels(doc):walk({
    Image = function(image)
      local mime, content = fetch(image)
      image.src = string.format("%s-%d.%s", key, #assets + 1, mime:match("/(%a+)"))
      pandoc.mediabag.insert(image.src, mime, content)
      assets[#assets + 1] = { image.src, quarto.base64.encode(content) }
      return image
    end,
  })
  return doc, assets
end

-- Pandoc gives Word equal columns on a narrow page, so a wide table gets widths from its text.
local WIDE = 60

local function with_widths(tbl)
  local longest, total = {}, 0
  for _, body in ipairs(tbl.bodies) do
    for _, row in ipairs(body.body) do
      for at, cell in ipairs(row.cells) do
        local size = utf8.len(pandoc.utils.stringify(cell.contents)) or 0
        longest[at] = math.max(longest[at] or 10, math.min(size, 45))
      end
    end
  end
  -- A heading may take two lines, but none of its words should be broken.
  for _, row in ipairs(tbl.head.rows) do
    for at, cell in ipairs(#row.cells == #longest and row.cells or {}) do
      local text = pandoc.utils.stringify(cell.contents)
      longest[at] = math.max(longest[at], math.min((utf8.len(text) or 0) * 2 / 3, 45))
      for word in text:gmatch("[^ ]+") do
        longest[at] = math.max(longest[at], math.min(utf8.len(word) or 0, 45))
      end
    end
  end
  for _, size in ipairs(longest) do total = total + size end
  local chosen = tbl.colspecs:find_if(function(spec) return spec[2] ~= tbl.colspecs[1][2] end)
  if total < WIDE or #longest ~= #tbl.colspecs or chosen then return nil end
  for at, size in ipairs(longest) do tbl.colspecs[at] = { tbl.colspecs[at][1], size / total } end
  return tbl
end

local function to_docx(doc)
  doc = doc:walk({
    Table = with_widths,
    Div = function(div)
      if not div.classes:includes("caption") then return nil end
      div.attributes["custom-style"] = "Page Caption"
      return div
    end,
  })
  return pandoc.write(pandoc.Pandoc(doc.blocks), "docx")
end

local function to_typst(doc)
  doc = doc:walk({
    HorizontalRule = function() return pandoc.RawBlock("typst", "#line(length: 100%)") end,
    Div = function(div)
      if not div.classes:includes("caption") then return nil end
      div.attributes["typst:sticky"] = "true"
      div.attributes["typst:text:weight"] = "600"
      return div
    end,
  })
  return pandoc.write(doc, "typst-citations", { wrap_text = "none" })
end

function Pandoc(doc)
  doc = doc:walk({ Div = function(div) return div.classes:includes("hidden") and {} or nil end })
  doc = with_letter(doc)
  local page = lower_headings(doc.meta.bibliography and pandoc.utils.citeproc(doc) or doc)
  local printed, assets = with_assets(page)
  local file = assert(io.open("page.json", "wb"))
  file:write(pandoc.json.encode({
    title = pandoc.utils.stringify(doc.meta.title or ""),
    html = to_html(page),
    typst = to_typst(printed),
    docx = quarto.base64.encode(to_docx(printed)),
    tree = pandoc.write(pandoc.Pandoc(printed.blocks):walk({ Table = with_widths }), "json"),
    assets = pandoc.List(assets),
  }))
  file:close()
end
