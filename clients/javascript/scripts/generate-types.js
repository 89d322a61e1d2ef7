// Writes types/schema.d.ts and types/api.d.ts from the server's OpenAPI schema, given on standard input.
// It fails if the table in src/routes.js and the routes that are open to a token differ.
import { readFileSync, writeFileSync } from "node:fs";
import openapiTS, { astToString } from "openapi-typescript";
import { ROUTES, parseRoute } from "../src/routes.js";

const NOTICE = "// Generated from /openapi.json by scripts/javascript-types. Do not edit.\n";
// The token says who acts and who looks.
const IMPLIED = new Set(["actorUserId", "creatorUserId", "viewer", "gameId", "hard", "paged"]);
const NAMING_ONESELF = ["JoinBody", "SelfBody", "EntryBody", "DeclineBody", "NewJoinRequestBody"];

const document = JSON.parse(readFileSync(0, "utf8"));
const { schemas } = document.components;
const operations = new Map();
for (const [path, byMethod] of Object.entries(document.paths)) {
  for (const [method, operation] of Object.entries(byMethod)) {
    const isOpen = operation.security?.some((scheme) => "playerToken" in scheme);
    operations.set(`${method.toUpperCase()} ${path}`, { ...operation, isOpen });
  }
}

const nameOf = (reference) => reference.$ref.split("/").at(-1);
const jsonOf = (part) => part?.content?.["application/json"]?.schema;
const used = new Set();

/** Keep this schema, and all that it refers to. */
function use(name) {
  if (!used.has(name)) {
    used.add(name);
    for (const [, inner] of JSON.stringify(schemas[name]).matchAll(/#\/components\/schemas\/(\w+)/g)) use(inner);
  }
  return `Schemas["${name}"]`;
}

function inputOf(operation, { hasBody, fixedQuery }) {
  let name;
  if (hasBody) {
    if (!operation.requestBody) return null;
    name = nameOf(jsonOf(operation.requestBody));
  } else {
    const fixed = new URLSearchParams(fixedQuery);
    const given = (operation.parameters ?? []).filter((each) => each.in === "query" && !fixed.has(each.name));
    name = `${operation.operationId.replace(/(?:^|_)(\w)/g, (_, first) => first.toUpperCase())}Query`;
    schemas[name] = {
      type: "object",
      properties: Object.fromEntries(given.map(({ name, schema, description }) => [name, { ...schema, description }])),
      required: given.filter((each) => each.required).map((each) => each.name),
    };
  }
  const schema = schemas[name];
  const isImplied = (field) => IMPLIED.has(field) || (field === "userId" && NAMING_ONESELF.includes(name));
  schema.properties = Object.fromEntries(Object.entries(schema.properties).filter(([field]) => !isImplied(field)));
  schema.required = schema.required?.filter((field) => !isImplied(field));
  return Object.keys(schema.properties).length ? `input${schema.required?.length ? "" : "?"}: ${use(name)}` : null;
}

function resultOf(operation) {
  const found = jsonOf(operation.responses[200] ?? operation.responses[201]);
  const schema = found?.anyOf?.[0] ?? found;
  if (!schema) return "Promise<void>";
  if (schema.type === "array") return `Promise<${use(nameOf(schema.items))}[]>`;
  const page = use(nameOf(schema));
  const { items, inbound, nextCursor } = schemas[nameOf(schema)].properties ?? {};
  // The cursor of events is never null, so they have no last page.
  const isPaged = [nextCursor?.type].flat().includes("null");
  return `Promise<${page}>${isPaged ? ` & AsyncIterable<${use(nameOf((items ?? inbound).items))}>` : ""}`;
}

function signature(name, route) {
  const parsed = parseRoute(route);
  const key = `${parsed.method} /v1${parsed.path.replace("{me}", "{userId}")}`;
  const operation = operations.get(key);
  if (!operation || (operation.security?.length && !operation.isOpen)) {
    throw new Error(`src/routes.js has ${key}, which is not open to a token`);
  }
  operation.isCovered = true;
  const ids = parsed.parameters.map((parameter) => `${parameter}: string`);
  const parameters = [...ids, inputOf(operation, parsed) ?? "input?: Nothing", "options?: CallOptions"];
  return `    /** ${operation.summary} \`${key}\` */\n    ${name}(${parameters.join(", ")}): ${resultOf(operation)};\n`;
}

const resources = Object.entries(ROUTES).map(([resource, routes]) => {
  const methods = Object.entries(routes).map(([name, route]) => signature(name, route));
  return `  ${resource}: {\n${methods.join("")}  };\n`;
});
const missing = [...operations].filter(([, operation]) => operation.isOpen && !operation.isCovered);
if (missing.length) throw new Error(`src/routes.js lacks ${missing.map(([key]) => key).join(", ")}`);

["Error", "Event"].forEach(use);
const kept = Object.fromEntries([...used].sort().map((name) => [name, schemas[name]]));
const reduced = { openapi: document.openapi, info: document.info, components: { schemas: kept } };
const tree = await openapiTS(reduced, { defaultNonNullable: false, emptyObjectsUnknown: true });
writeFileSync(new URL("../types/schema.d.ts", import.meta.url), NOTICE + astToString(tree));
writeFileSync(
  new URL("../types/api.d.ts", import.meta.url),
  `${NOTICE}import type { components } from "./schema.js";

type Schemas = components["schemas"];
type Nothing = Record<string, never>;

export interface CallOptions {
  signal?: AbortSignal;
  /** For a write that you may send again yourself. Otherwise each call gets a new one. */
  idempotencyKey?: string;
}

export interface Resources {
${resources.join("")}}
`,
);
