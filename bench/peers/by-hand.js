const ENTITIES = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;', "'": '&#039;' }
const text = (value) => value.replace(/[&<>"']/g, (character) => ENTITIES[character])

export function renderByHand({ title, products }) {
  let rows = ''
  for (let index = 0; index < products.length; index++) {
    const { id, name, description, price, stock } = products[index]
    rows += `<li id="row-${index + 1}">
<a href="/products/${id}">${text(name.toUpperCase())}</a>
<p>${text(description)}</p>
<b>${price}</b>
<i>${stock > 0 ? `${stock} in stock` : 'Sold out'}</i>
</li>
`
  }
  return `<!doctype html>
<html lang="en">
<head><meta charset="utf-8"><title>${text(title)}</title></head>
<body>
<header><a href="/">Shop</a></header>
<main><h1>${text(title)}</h1>
<ul>
${rows}</ul>
</main>
<footer>All prices in euros</footer>
</body>
</html>
`
}
