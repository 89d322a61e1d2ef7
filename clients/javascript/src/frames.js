// Server-sent events, read from `fetch`, since `EventSource` cannot send a token.

/**
 * Yields the whole frames of each chunk as it arrives. A chunk with only a heartbeat yields none.
 * @param {ReadableStream<Uint8Array>} body
 * @returns {AsyncGenerator<{id?: string, data?: string}[]>}
 */
export async function* framesOf(body) {
  const [reader, decoder] = [body.getReader(), new TextDecoder()];
  let unfinished = "";
  for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
    const texts = (unfinished + decoder.decode(chunk.value, { stream: true })).split(/\r?\n\r?\n/);
    unfinished = texts.pop() ?? "";
    yield texts.map(parseFrame);
  }
}

/** @param {string} text Junjo puts a frame's data on one line. */
function parseFrame(text) {
  const fields = text.split(/\r?\n/).map((line) => /^(id|data): ?(.*)$/s.exec(line)?.slice(1));
  return Object.fromEntries(fields.filter((field) => field !== undefined));
}
