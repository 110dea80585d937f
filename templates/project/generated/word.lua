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
