// A refusal has a `code`, and often a `reason`. Match on those, and never on its message.
const SENTENCES = {
  name_taken: "Another clan has that name, or one that looks just like it.",
  name_locked: "A moderator has set that name, so it cannot be changed yet.",
  text_refused: "That has a word that is not allowed here.",
  group_full: "That clan is full.",
  group_limit_reached: "A player can be in only one clan.",
  already_member: "They are in the clan already.",
  banned: "You are banned.",
  muted: "You are muted, so you cannot write for now.",
  missing_permission: "Your rank does not allow that.",
  rank_too_low: "That takes a higher rank than yours.",
  server_only: "Only the game's moderators can do that.",
  owner_only: "Only the clan's leader can do that.",
  not_a_member: "You are no longer in that clan.",
  not_found: "That is not there any more.",
  rate_limit_exceeded: "That was too fast. Wait a moment.",
  guests_off: "This game does not let guests in at the moment.",
  connection_failed: "The server cannot be reached.",
  timeout: "The server is taking too long.",
};

export const explain = (error) => SENTENCES[error.reason] ?? SENTENCES[error.code] ?? error.message;
