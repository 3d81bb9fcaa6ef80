// The overlay that one would write by hand for this one API. Arguments: upstream URL, translations file, --port PORT.
import { readFileSync } from "node:fs";
import http from "node:http";

const [upstream, file, , port] = process.argv.slice(2);
const { hostname, port: upstreamPort } = new URL(upstream);
const german = new Map(Object.entries(JSON.parse(readFileSync(file, "utf8"))));
const agent = new http.Agent({ keepAlive: true });

http.createServer((request, response) => {
  const options = { hostname, port: upstreamPort, agent, path: request.url.slice("/de".length), headers: request.headers };
  http.get(options, (answer) => {
    const chunks = [];
    answer.on("data", (chunk) => chunks.push(chunk));
    answer.on("end", () => {
      const body = JSON.parse(Buffer.concat(chunks).toString());
      for (const article of body.data) {
        Object.assign(article, german.get(article.id));
        Object.assign(article.author, german.get(article.author.id));
      }
      const bytes = Buffer.from(JSON.stringify(body));
      response.writeHead(200, { "content-type": "application/json", "content-length": bytes.length });
      response.end(bytes);
    });
  }).on("error", () => response.writeHead(502).end());
}).listen(Number(port), "127.0.0.1");
