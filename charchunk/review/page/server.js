// Talking to the server. Addresses are relative, so they carry the page's token.

const PATIENCE_MS = 15_000;

export class Refusal extends Error {
  constructor(message, status) {
    super(message);
    this.isConflict = status === 409;
    this.isSilence = status === 0;
  }
}

export const SILENCE =
  "The server is not answering. If it has stopped, run charchunk review again and open the " +
  "address that it prints.";

/** A `patient` request, such as a bulk step, may take any time. */
export async function send(name, message, patient) {
  let response;
  try {
    response = await fetch(`api/${name}`, {
      method: "POST",
      headers: { "Content-Type": "application/json" },
      body: JSON.stringify(message),
      signal: patient ? null : AbortSignal.timeout(PATIENCE_MS),
    });
  } catch {
    throw new Refusal(SILENCE, 0);
  }
  if (!response.ok) throw new Refusal(await response.text(), response.status);
  return response;
}

export async function ask(name, message = {}, patient = false) {
  return (await send(name, message, patient)).json();
}
