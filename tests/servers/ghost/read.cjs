// Reads through Ghost's own client. The input is {url, key, reads: [[resource, method, ...arguments]]}.
const GhostContentAPI = require('@tryghost/content-api')
const { url, key, reads } = JSON.parse(require('node:fs').readFileSync(0, 'utf8'))
const api = new GhostContentAPI({ url, key, version: 'v6.0' })

async function answer([resource, method, ...rest]) {
  try {
    const data = await api[resource][method](...rest)
    return { data, meta: data.meta }
  } catch (error) {
    return { error: error.response?.status ?? error.message }
  }
}

async function main() {
  const answers = []
  for (const read of reads) answers.push(await answer(read))
  console.log(JSON.stringify(answers))
}
main()
