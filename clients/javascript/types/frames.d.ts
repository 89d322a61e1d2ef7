/**
 * Yields the whole frames of each chunk as it arrives. A chunk with only a heartbeat yields none.
 * @param {ReadableStream<Uint8Array>} body
 * @returns {AsyncGenerator<{id?: string, data?: string}[]>}
 */
export function framesOf(body: ReadableStream<Uint8Array>): AsyncGenerator<{
    id?: string;
    data?: string;
}[]>;
