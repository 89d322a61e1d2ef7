"""A second verifier, which follows docs/seal-format.md step by step and imports nothing of Junjo's."""

import json
from datetime import UTC
from hashlib import sha256

from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PublicKey

GAME = "id, created_at, game_id, group_id, action, actor_id, actor_type"
GAME = "audit_auditentry", GAME, "actor_user_id, actor_name, target_id, payload"
OPERATIONS = "id, timestamp, game_id, number, action, reported_by, target_type, status"
OPERATIONS = "audit_operation", OPERATIONS, "actor, target_name, error_message, details"
LEAF = "position, seal, entry_id, fixed, content, salt, erased_by, pruned_by"


def hashed(text):
    return sha256(text.encode()).hexdigest()


def compact(value):
    def time(at):
        return f"{at.astimezone(UTC) if at.tzinfo else at:%Y-%m-%d %H:%M:%S.%f}"

    return json.dumps(value, separators=(",", ":"), ensure_ascii=False, sort_keys=True, default=time)


def check_signature(key, signature, text):
    Ed25519PublicKey.from_public_bytes(bytes.fromhex(key)).verify(bytes.fromhex(signature), text.encode())


def agrees(query, checkpoint):
    """`query(sql, *params)` returns rows. Only the checkpoint's key is trusted."""
    signed = {name: value for name, value in checkpoint.items() if name != "signature"}
    heads = {head["log"]: head for head in checkpoint["chains"]}
    games = {f"game:{game}" for (game,) in query("SELECT DISTINCT game_id FROM audit_auditentry")}
    try:
        check_signature(checkpoint["publicKey"], checkpoint["signature"], compact(signed))
        for log in {"operations", *heads, *games, *(log for (log,) in query("SELECT log FROM audit_chain"))}:
            check_log(query, log, checkpoint["publicKey"], heads.get(log))
    except (AssertionError, InvalidSignature, LookupError, TypeError, ValueError):
        return False
    return True


def check_log(query, log, key, head):
    [(chain, has_backlog)] = query("SELECT id, has_backlog FROM audit_chain WHERE log = %s", log) or [(0, 0)]
    columns = "number, kind, size, statement, signature"
    rows = query(f"SELECT {columns} FROM audit_seal WHERE chain_id = %s ORDER BY number", chain)
    seals = [json.loads(row[3]) for row in rows]
    start = {"through": 0, "throughHash": "", "throughSize": 0, "until": ""}
    trim = [start, *(seal for seal in seals if seal["kind"] == "trim")][-1]
    number, size, hashes = trim["through"], trim["throughSize"], {trim["through"]: trim["throughHash"]}
    leaves = {row[0]: row for row in query(f"SELECT {LEAF} FROM audit_leaf WHERE chain_id = %s", chain)}
    erasures, prunings = {}, {}
    for row, seal in zip(rows, seals, strict=True):
        check_signature(key, row[4], row[3])
        assert (seal["key"], seal["log"], seal["previous"]) == (key, log, hashes[number])
        own = [leaves[position] for position in range(size + 1, seal["size"] + 1)]
        number, size = number + 1, size + seal.get("count", 0)
        assert row[:3] == (number, seal["kind"], size) == (seal["number"], seal["kind"], seal["size"])
        hashes[number] = hashed(row[3])
        assert all(leaf[1] == number for leaf in own)
        assert not own or seal["digest"] == hashed("".join(f"{leaf[3]} {leaf[4]}\n" for leaf in own))
        for position, *rewriting in seal.get("rewritten", []):
            erasures.setdefault(position, []).append((number, *rewriting))
        for first, last in seal.get("positions", []):
            prunings |= dict.fromkeys(range(first, last + 1), seal)
    assert len(leaves) == size - trim["throughSize"]
    if head and head["number"] < trim["through"]:
        assert head["sealedAt"] <= trim["until"] and head["size"] <= trim["throughSize"]
    elif head:
        sizes = {trim["through"]: trim["throughSize"]} | {seal["number"]: seal["size"] for seal in seals}
        assert (hashes[head["number"]], sizes[head["number"]]) == (head["hash"], head["size"])

    table, fixed_columns, content_columns = OPERATIONS if log == "operations" else GAME
    where = [f"FROM {table}"] if log == "operations" else [f"FROM {table} WHERE game_id = %s", log[5:]]
    fixed = {row[0]: row for row in query(f"SELECT {fixed_columns} {where[0]}", *where[1:])}
    content = {row[0]: row[1:] for row in query(f"SELECT id, {content_columns} {where[0]}", *where[1:])}
    for position, seal, entry_id, fixed_hash, so_far, salt, erased_by, pruned_by in leaves.values():
        last, relied_on = None, {hashes[seal]}
        for erasure, was, now, after in erasures.get(position, []):
            assert (was, after) == (so_far, last)
            so_far, last, relied_on = now, erasure, {*relied_on, hashes[erasure]}
        assert erased_by == last
        if pruning := prunings.get(position):
            assert (pruned_by, entry_id, salt) == (pruning["number"], None, None)
            assert relied_on <= set(pruning["checked"])
        else:
            assert (pruned_by, hashed(compact(fixed.pop(entry_id)))) == (None, fixed_hash)
            assert hashed(compact([salt, *content[entry_id]])) == so_far
    waiting = query("SELECT entry_id FROM audit_unsealedentry WHERE log = %s", log)
    assert has_backlog or fixed.keys() <= {entry_id for (entry_id,) in waiting}
