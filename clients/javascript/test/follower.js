// Prints each status and each notice's code, for the test that restarts the server.
import { Junjo } from "junjo-client";

const player = await Junjo.signIn({ url: process.env.JUNJO_URL, token: process.env.JUNJO_TOKEN });
player.events({ onEvent: (event) => console.log(event.code), onStatus: console.log });
