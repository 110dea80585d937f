-- In Word, Quarto puts each figure and table inside a table of one cell. A table in there neither
-- repeats its head on later pages nor keeps its columns' alignment, so this takes the frame away.
function Table(frame)
  local rows = frame.bodies[1] and frame.bodies[1].body or {}
  if not quarto.doc.is_format("docx") or #frame.colspecs ~= 1 or #rows ~= 1 then return nil end
  local contents, numbered = rows[1].cells[1].contents, false
  contents:walk({
    Div = function(div) numbered = numbered or div.identifier:match("^fig%-") or div.identifier:match("^tbl%-") end,
  })
  return numbered and contents or nil
end

-- The breaks that Quarto puts round a turned page know nothing of our paper and its margins.
function Pandoc(doc)
  local function twips(name) return math.floor(20 * pandoc.utils.stringify(doc.meta["word-page"][name]) + 0.5) end
  return doc:walk({
    RawBlock = function(raw)
      local said = raw.format == "openxml" and raw.text:match("<w:sectPr>(.-)</w:sectPr>")
      if not (said == "" or said and said:match('^%s*<w:pgSz [^>]*"landscape" />%s*$')) then return nil end
      local size = ('w:w="%d" w:h="%d"'):format(twips("short"), twips("long"))
      if said ~= "" then size = ('w:w="%d" w:h="%d" w:orient="landscape"'):format(twips("long"), twips("short")) end
      local margins = ("w:top=@ w:right=@ w:bottom=@ w:left=@"):gsub("@", ('"%d"'):format(twips("margin")))
      local page = '<w:pgSz %s/><w:pgMar %s w:header="720" w:footer="720" w:gutter="0"/>'
      return pandoc.RawBlock("openxml", "<w:p><w:pPr><w:sectPr>" .. page:format(size, margins) .. "</w:sectPr></w:pPr></w:p>")
    end,
  })
end
