// The look of the book. It uses only the fonts that Typst embeds.

#let title = "Change point tests in high dimensions"
#let accent = rgb("#0b4f7a")
#let quiet = luma(80)

// A notebook's lines have up to 110 characters, and at this size they fit between the margins.
#let code-size = 7pt
// A picture this wide fills the line. Narrower ones get the same scale, and so the same lettering.
#let full-pixels = 1000

// Cross-references

#let page-of(key) = context {
  let target = locate(label(key))
  link(target, str(target.page()))
}

#let on-page(key) = [(p.~#page-of(key))]

// Lectures, chapters and the pages around them

#let opening(above, name) = block(below: 2em, sticky: true, width: 100%, {
  set par(justify: false)
  set text(fill: accent, hyphenate: false)
  v(6mm)
  block(below: 1.2em, text(size: 12pt, weight: "regular", above))
  text(size: 18pt, weight: "bold", name)
})

#let unnumbered(key, name) = {
  pagebreak(weak: true)
  [#heading(level: 1, name)#label(key)]
}

#let lecture(number, name) = {
  pagebreak(weak: true)
  v(50mm)
  [#heading(level: 1, numbering: (..) => [Lecture #number], name)#label("lecture-" + str(number))]
  context {
    let next = query(heading.where(level: 1).after(here())).first()
    outline(title: none, indent: 0pt, target: heading.where(level: 2).after(here()).before(next.location()))
  }
}

#let chapter(number, name) = {
  pagebreak(weak: true)
  [#heading(level: 2, numbering: (..) => number, name)#label("chapter-" + number)]
}

#let contents() = {
  unnumbered("contents")[Contents]
  show outline.entry.where(level: 1): set block(above: 0.9em, sticky: true)
  show outline.entry.where(level: 1): set outline.entry(fill: none)
  show outline.entry.where(level: 1): strong
  set text(size: 10pt)
  set par(leading: 0.48em)
  context outline(title: none, depth: 2, indent: 1.2em, target: selector(heading).after(here()))
}

#let references(body) = {
  set text(size: 9.5pt)
  set par(justify: false)
  show list: entries => for entry in entries.children {
    block(breakable: false, spacing: 0.9em, par(hanging-indent: 1.5em, entry.body))
  }
  body
}

#let running-head() = context {
  let openings = query(heading.where(level: 1).or(heading.where(level: 2)))
  let begun = openings.filter(each => each.location().page() <= here().page())
  if begun == () or begun.last().location().page() == here().page() { return }

  set text(size: 9pt, fill: quiet)
  let current = begun.last()
  if current.level == 2 {
    (begun.filter(each => each.level == 1).last().numbering)()
    h(1fr)
    [#(current.numbering)()#h(0.8em)#current.body]
  } else {
    h(1fr)
    current.body
  }
}

// Exercises and solutions

#let task(key, name, other) = block(sticky: true, above: 1.6em, below: 0.8em, {
  set par(justify: false)
  [#grid(columns: (1fr, auto), gutter: 1.5em, strong(name), text(fill: quiet, emph(other)))#label(key)]
})

#let exercise(key, name) = task("exercise-" + key, name)[Solution on page #page-of("solution-" + key)]

#let solution(key, name) = task("solution-" + key, name)[Question on page #page-of("exercise-" + key)]

#let solutions-of(number, name) = heading(level: 3, [#number#h(0.8em)#name])

// Equations, figures and tables

#let from-paper(number, formula) = {
  math.equation(block: true, numbering: (..) => [(paper #number)], formula.body)
  counter(math.equation).update(count => count - 1)
}

// Typst lets a long equation run into its number, so we set it in smaller type.
#let fitted(equation) = {
  if equation.numbering == none { return equation }
  layout(page => {
    let formula = measure(math.equation(block: true, numbering: none, equation.body)).width
    let number = measure(counter(math.equation).display(equation.numbering)).width
    let factor = calc.min(1, page.width / (formula + 2 * number + 11pt))
    assert(factor > 0.75, message: "This equation is too long. Break it over lines: " + repr(equation.body))
    set text(size: factor * 1em)
    equation
  })
}

// Pictures do not float, because the text says "the figure" and means the one beside it.
#let picture(file, pixels, description) = figure(
  image(file, width: calc.min(pixels / full-pixels, 1) * 100%, alt: description),
  caption: description,
)

#let ruled(body) = {
  set par(justify: false)
  set table(stroke: none)
  set table.hline(stroke: 0.4pt)
  block(stroke: (y: 0.8pt), inset: (y: 1pt), body)
}

// A table stays on one page unless it is long.
#let centred(body) = layout(page => {
  let is-long = measure(body, width: page.width).height > page.height / 3
  block(width: 100%, breakable: is-long, align(center, body))
})

#let text-table(body) = block(spacing: 1.3em, centred({
  set text(size: 9pt)
  set table(inset: (x: 5pt, y: 4pt))
  set table.cell(breakable: false)
  show table: set align(left)
  ruled(body)
}))

// A wide table gets smaller type, and only then are its headings broken over lines.
#let data-table(body) = block(spacing: 1.3em, layout(page => {
  let at(size) = {
    set text(size: size, hyphenate: false)
    set table(inset: (x: 0.55em, y: 0.33em))
    show table: set align(right)
    ruled(body)
  }
  let sizes = (9pt, 8.5pt, 8pt)
  let fitting = sizes.find(size => measure(at(size)).width <= page.width)
  if fitting != none { return centred(at(fitting)) }
  show regex("[a-z]-"): it => it + linebreak()
  centred(at(sizes.last()))
}))

// The whole

#let title-page() = page(header: none, footer: none, {
  set par(justify: false)
  v(1fr)
  text(size: 30pt, weight: "bold", fill: accent, hyphenate: false, title)
  parbreak()
  text(size: 15pt)[A course with exercises and solutions]
  v(12mm)
  text(size: 13pt)[The hdcp developers]
  v(2fr)
  [
    The course follows the paper _Efficiency of change point tests in high dimensional settings_ by
    John~A.~D.~Aston and Claudia Kirch (#link("https://arxiv.org/abs/1409.1771")[arXiv 1409.1771]).
    The theorems are theirs, so please cite their paper. The explanations, the experiments, the exercises and
    the chapters that go beyond the paper are ours, and so are any mistakes in them.
  ]
})

#let book(body) = {
  set document(title: title, author: "The hdcp developers")
  set page(paper: "a4", margin: (x: 21mm, y: 23mm), numbering: "1", header: running-head())
  set text(font: ("New Computer Modern", "Libertinus Serif", "New Computer Modern Math"), size: 11pt)
  set text(lang: "en", region: "GB")
  set par(justify: true, leading: 0.62em, spacing: 1.05em)
  set list(indent: 0.8em)
  set enum(indent: 0.8em)
  set math.equation(numbering: "(1)")
  show math.equation.where(block: true): fitted

  show heading: set text(fill: accent, hyphenate: false)
  show heading: set par(justify: false)
  show heading.where(level: 1): it => opening(if it.numbering != none { (it.numbering)() }, it.body)
  show heading.where(level: 2): it => opening([Chapter #(it.numbering)()], it.body)
  show heading.where(level: 3): set text(size: 13pt)
  show heading.where(level: 3): set block(above: 1.7em, below: 0.9em)
  show heading.where(level: 4): set block(above: 1.5em, below: 0.9em)

  set raw(theme: none)
  show raw.where(block: true): set text(size: code-size)
  show raw.where(block: true): set par(justify: false, leading: 0.7em)
  show raw.where(block: true): it => block(
    width: 100%,
    spacing: 9pt,
    breakable: it.lines.len() > 14,
    inset: (left: 5pt, y: 5pt),
    fill: if it.lang != "output" { luma(244) },
    stroke: if it.lang == "output" { (left: 1pt + luma(170)) },
    it,
  )

  show figure: set block(spacing: 1.4em)
  show figure.caption: it => block(inset: (x: 8mm), {
    set text(size: 9.5pt)
    align(left)[*#it.supplement #context it.counter.display().* #it.body]
  })

  title-page()
  body
}
