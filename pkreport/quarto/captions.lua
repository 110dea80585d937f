-- Turns Quarto's numbered figures and tables into plain blocks, which every writer can set.
function FloatRefTarget(float)
  quarto.doc.crossref.decorate_caption_with_crossref(float)
  local caption = pandoc.Div(quarto.utils.as_blocks(float.caption_long), { class = "caption" })
  local blocks = pandoc.Blocks({ caption })
  blocks:extend(quarto.utils.as_blocks(float.content))
  return pandoc.Div(blocks, { id = float.identifier })
end
