-- What pandoc's Typst writer does not do as a book needs it. The functions called are those of layout.typ.

local function typst(code)
  return pandoc.RawInline("typst", code)
end

-- Pandoc magnifies \big( like a picture, and spaces the bars of a norm like a relation.
local BIG = {
  ["\\("] = 'class("opening", stretch(paren.l, size: #%sem))',
  ["\\)"] = 'class("closing", stretch(paren.r, size: #%sem))',
  ["\\["] = 'class("opening", stretch(bracket.l, size: #%sem))',
  ["\\]"] = 'class("closing", stretch(bracket.r, size: #%sem))',
  ["\\/"] = "stretch(slash, size: #%sem)",
  ["\\|"] = "stretch(\\|, size: #%sem)",
  ["parallel"] = "stretch(parallel, size: #%sem)",
}

local function big(percent, delimiter)
  local form = BIG[delimiter] or error("Add the big delimiter " .. delimiter .. " to BIG in filter.lua.")
  return form:format(percent / 100)
end

local function convert_math(kind, latex)
  local formula = pandoc.Pandoc(pandoc.Plain(pandoc.Math(kind, latex)))
  local code = pandoc.write(formula, "typst", { wrap_text = "none" })
  code = code:gsub("%s+$", "")
  code = code:gsub("#scale%(x: (%d+)%%, y: %d+%%%)%[(..-)%]", big)
  code = code:gsub("bar%.v%.double", "parallel")
  code = code:gsub("parallel", ' class("normal", bar.v.double)')
  code = code:gsub("\\|", ' class("normal", bar.v)')
  code = code:gsub("#h%(0em%)", "thick") -- pandoc rounds \; down to nothing
  code = code:gsub(" & ", " & quad ") -- between a case and its condition
  code = code:gsub('(upright%("[^"]*"%)) ([^(%[$])', "%1%2") -- Typst would print a space beside \text
  code = code:gsub('([()]) upright%("', '%1upright("')
  if kind == "InlineMath" then
    code = code:gsub("^%$ ", "$") -- in Typst a space after the dollar starts a display
  end
  return code
end

function Math(math)
  local tag = math.text:match("\\tag{(.-)}")
  local code = convert_math(math.mathtype, (math.text:gsub("\\tag{.-}", "")))
  if tag then
    return typst(('#from-paper("%s", %s)'):format(tag, code))
  end
  return typst(code)
end

function Str(word)
  if word.text:find("%$%D") or word.text:find("\\%a") then
    error("The maths at " .. word.text .. " would be printed as text. Check its dollar signs.")
  end
end

-- Paper has no links, so we name the page or the file.
function Link(link)
  local number = link.target:match("(%d%d)_[%w_]+%.ipynb")
  if number and pandoc.utils.stringify(link.content) == number then
    return typst(('chapter~%s, p.~#page-of("chapter-%s");'):format(number, number))
  elseif number then
    return link.content .. { typst((' #on-page("chapter-%s");'):format(number)) }
  elseif link.target:match("^#") then
    return link.content .. { typst((' #on-page("%s");'):format(link.target:sub(2))) }
  elseif link.target:match("syllabus%.md") then
    return link.content .. { typst(' #on-page("notation");') }
  elseif not link.target:match("^https?:") then
    local file = link.target:match("^%.%./([^#]+)") or "docs/" .. link.target:match("^[^#]*")
    return link.content .. { pandoc.Space(), pandoc.Str("("), pandoc.Code(file), pandoc.Str(")") }
  end
end

-- Lectures and chapters take the first two levels.
function Header(header)
  header.level = header.level + 1
  return header
end

-- Typst would otherwise drop HTML without a word.
local function refuse_html(raw)
  if raw.format == "html" then
    error("The book cannot print the HTML " .. raw.text .. ". Write it in Markdown.")
  end
end
RawBlock = refuse_html
RawInline = refuse_html

local function wrap(name, element)
  element.classes:insert("typst:no-figure")
  return { pandoc.RawBlock("typst", "#" .. name .. "["), element, pandoc.RawBlock("typst", "]") }
end

function Table(element)
  return wrap("text-table", element)
end

-- A DataFrame's index is aligned left, and a heading of several columns is centred.
local function align(frame)
  for column = 1, frame.bodies[1].row_head_columns do
    frame.colspecs[column][1] = "AlignLeft"
  end
  for _, row in ipairs(frame.head.rows) do
    for _, cell in ipairs(row.cells) do
      if cell.col_span > 1 then
        cell.alignment = "AlignCenter"
      end
    end
  end
  return frame
end

function CodeBlock(block)
  if block.classes:includes("dataframe") then
    local html = block.text:match("<table.*</table>") or error("The book prints no HTML output but tables.")
    return wrap("data-table", align(pandoc.read(html, "html").blocks[1]))
  end
end
