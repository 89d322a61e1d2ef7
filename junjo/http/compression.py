"""Bodies that were compressed, as Roblox's HttpService does it."""

import gzip
import io
import zlib

from junjo.errors import Invalid, PayloadTooLarge

_GZIP_MARK = b"\x1f\x8b\x08"


def inflated(body: bytes, content_encoding: str, *, limit: int) -> bytes:
    """Never holds more than `limit` bytes of the result, however well the body was packed."""
    encoding = content_encoding.strip().lower()
    if encoding in ("gzip", "x-gzip") or body.startswith(_GZIP_MARK):
        inflate = _gunzip
    elif encoding == "deflate":
        inflate = _inflate
    elif encoding in ("br", "zstd", "compress") or "," in encoding:
        raise Invalid({"Content-Encoding": "must be gzip or deflate, or be left out"})
    else:
        return body  # Some clients put the charset in this header.
    try:
        content = inflate(body, limit + 1) if body else b""
    except (OSError, EOFError, zlib.error):
        cure = "send it whole, or uncompressed and without Content-Encoding"
        raise Invalid(
            {"body": f"is not valid {'gzip' if inflate is _gunzip else 'deflate'}; {cure}"}
        ) from None
    if len(content) > limit:
        raise PayloadTooLarge(f"the request body must be at most {limit} bytes once it is inflated")
    return content


def _gunzip(body: bytes, most: int) -> bytes:
    with gzip.GzipFile(fileobj=io.BytesIO(body)) as file:
        return file.read(most)


def _inflate(body: bytes, most: int) -> bytes:
    # .NET's DeflateStream leaves out the zlib header that HTTP asks for.
    has_header = body[0] & 0x0F == 8 and int.from_bytes(body[:2]) % 31 == 0
    stream = zlib.decompressobj(zlib.MAX_WBITS if has_header else -zlib.MAX_WBITS)
    content = stream.decompress(body, most)
    if len(content) < most and (not stream.eof or stream.unused_data):
        raise EOFError
    return content
