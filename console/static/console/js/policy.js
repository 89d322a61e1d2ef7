// The policy editor. Each list lives in one of the form's hidden inputs, which is all that the server reads.
const PRIORITY_STEP = 10;

htmx.onLoad((root) => {
  // It waits in a template, since Alpine may start before this module has run.
  for (const template of root.querySelectorAll("template[data-policy-editor]")) {
    Alpine.data("policyEditor", policyEditor);
    const form = template.closest("form");
    template.replaceWith(template.content);
    // Once the rows are drawn, since they push a question or a refusal out of sight.
    requestAnimationFrame(() => form.querySelector("[role=alert]")?.scrollIntoView({ block: "center" }));
  }
});

function policyEditor() {
  let inputs;
  const read = (name, empty) => JSON.parse(inputs[name].value || empty);

  return {
    roles: [],
    channels: [],
    properties: [],
    rights: {},
    // The game's own permissions, which stay in the grid while nobody holds them.
    own: [],
    typed: "",
    preset: null,
    labels: {},

    init() {
      inputs = this.$el.closest("form").elements;
      this.labels = JSON.parse(this.$el.dataset.labels);
      this.load();
      for (const name of ["roles", "channels", "properties", "rights"]) {
        this.$watch(name, () => (inputs[name].value = JSON.stringify(this[name])));
      }
    },

    load() {
      for (const name of ["roles", "channels", "properties"]) this[name] = read(name, "[]");
      this.rights = read("rights", "{}");
      this.own = [];
      this.keepUsedPermissions();
    },

    startFrom(button) {
      const { kind, ...values } = JSON.parse(button.dataset.values);
      if (["", this.preset].includes(inputs.kind.value)) inputs.kind.value = kind;
      for (const [name, value] of Object.entries(values)) {
        inputs[name][inputs[name].type === "checkbox" ? "checked" : "value"] = value ?? "";
      }
      this.preset = kind;
      this.load();
    },

    keepUsedPermissions() {
      const held = this.roles.flatMap((rank) => rank.permissions ?? []);
      const asked = this.channels.flatMap(({ read, write }) => [read, write]);
      this.own = [...new Set([...this.own, ...held, ...asked])].filter(Boolean);
    },

    // The rows of the grid: Junjo's rights, and then the game's own permissions.
    get permissions() {
      const rights = Object.entries(this.labels).map(([id, label]) => ({ id, label, key: this.rights[id] ?? `junjo.${id}` }));
      const own = this.own.filter((key) => !rights.some((right) => right.key === key));
      const mistakenFor = (key) => this.labels[key.toLowerCase().split(/[^a-z]/).at(-1)];
      return [...rights, ...own.map((key) => ({ id: `own ${key}`, key, label: key, mistakenFor: mistakenFor(key) }))];
    },

    addPermission() {
      const key = this.typed.trim();
      if (key && !this.own.includes(key)) this.own.push(key);
      this.typed = "";
    },

    grant(rank, key, isHeld) {
      const others = (rank.permissions ?? []).filter((held) => held !== key);
      rank.permissions = (isHeld ? [...others, key] : others).sort();
    },

    addRank() {
      const priority = this.roles.length ? this.roles.at(-1).priority - PRIORITY_STEP : 100;
      this.add("roles", { name: "", priority, color: null, permissions: [], founder: false, default: false });
    },

    add(list, row) {
      this[list].push(row);
      this.$nextTick(() => [...this.$root.querySelectorAll(`[data-list=${list}] [data-name]`)].at(-1).focus());
    },

    // The two ranks trade priorities, so that no other rank changes.
    move(index, step) {
      const [root, button] = [this.$root, this.$el.dataset.move];
      const [rank, other] = [this.roles[index], this.roles[index + step]];
      if (rank.priority === other.priority) rank.priority -= step;
      else [rank.priority, other.priority] = [other.priority, rank.priority];
      this.sortRanks();
      this.$nextTick(() => root.querySelectorAll(`[data-move=${button}]`)[this.roles.indexOf(rank)].focus());
    },

    sortRanks() {
      this.roles = [...this.roles].sort((one, other) => other.priority - one.priority);
    },

    // Only one rank can be the founder's, and one a newcomer's.
    reserve(rank, flag, isOn) {
      for (const each of this.roles) each[flag] = isOn && each === rank;
    },

    // A policy leaves out what is not set.
    set(rule, name, value) {
      if (value === "" || value === false || value?.length === 0) delete rule[name];
      else rule[name] = value;
    },

    setType(property, type) {
      property.type = type;
      if (type !== "text") ["maxLength", "choices"].forEach((name) => delete property[name]);
      if (type === "boolean") delete property.unique;
    },

    lines: (text) => text.split("\n").map((line) => line.trim()).filter(Boolean),
  };
}
