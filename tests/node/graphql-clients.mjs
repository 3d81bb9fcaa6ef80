// Reads a query with Apollo Client and urql, with and without persisted queries, as docs/graphql.md sets them up.
// usage: node graphql-clients.mjs URL_IN_GERMAN URL_IN_ENGLISH QUERY VARIABLES
import { createHash } from 'node:crypto'
import { ApolloClient, HttpLink, InMemoryCache, gql } from '@apollo/client'
import { PersistedQueryLink } from '@apollo/client/link/persisted-queries'
import { Client, cacheExchange, fetchExchange } from '@urql/core'
import { persistedExchange } from '@urql/exchange-persisted'

const [german, english, text, json] = process.argv.slice(2)
const variables = JSON.parse(json)
const headers = { 'apollo-require-preflight': 'true' }
const sha256 = query => createHash('sha256').update(query).digest('hex')

function apollo(uri, isPersisted) {
  const http = new HttpLink({ uri, headers })
  const link = isPersisted ? new PersistedQueryLink({ sha256 }).concat(http) : http
  const client = new ApolloClient({ link, cache: new InMemoryCache() })
  return async () => (await client.query({ query: gql(text), variables })).data
}

function urql(url, isPersisted) {
  const persisted = isPersisted ? [persistedExchange({ generateHash: async query => sha256(query) })] : []
  const client = new Client({ url, fetchOptions: { headers }, exchanges: [cacheExchange, ...persisted, fetchExchange] })
  return async () => {
    const { data, error } = await client.query(text, variables)
    if (error) throw error
    return data
  }
}

const results = {}
for (const make of [apollo, urql]) {
  for (const isPersisted of [false, true]) {
    const inGerman = make(german, isPersisted)
    const inEnglish = make(english, isPersisted)
    // The last comes from the client's cache, after the other language has been read.
    results[`${make.name}${isPersisted ? ', persisted' : ''}`] = [await inGerman(), await inEnglish(), await inGerman()]
  }
}
console.log(JSON.stringify(results, (name, value) => (name === '__typename' ? undefined : value)))
