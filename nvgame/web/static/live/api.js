// Asks the server to do a job.

/** What the server could not do: its `message`, and the `path` of the key that it is about. */
export class Problem extends Error {
  constructor({ problem, path = [], whole = problem }) {
    super(whole);
    this.problem = problem;
    this.path = path;
  }
}

const GONE = "The server does not answer. Start 'nvgame serve' again, and reload this page.";

async function answerTo(address, options) {
  let answer;
  try {
    answer = await (await fetch(address, options)).json();
  } catch (error) {
    if (error.name === "AbortError") throw error;
    throw new Problem({ problem: GONE });
  }
  if (answer.error) throw new Problem({ problem: answer.error, ...answer });
  return answer;
}

/** The forms' schema, the bundled scenarios, and the scenario to open with. */
export function opening() {
  return answerTo("api/start");
}

/** The result of a job. Aborting the `signal` cancels it on the server too. */
export function ask(job, body, signal) {
  const headers = { "Content-Type": "application/json" };
  return answerTo(`api/${job}`, { method: "POST", headers, body: JSON.stringify(body), signal });
}

function asBase64(file) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(reader.result.split("base64,")[1] ?? "");
    reader.onerror = () => reject(new Problem({ problem: `'${file.name}' cannot be read.` }));
    reader.readAsDataURL(file);
  });
}

/** Files as a job takes them, by name. More than `most` bytes in all are refused. */
export async function encoded(files, most) {
  if (files.reduce((sum, file) => sum + file.size, 0) > most) {
    const problem = `Uploads may be ${most / 1e6} MB in all. Keep only the rows needed.`;
    throw new Problem({ problem });
  }
  const entries = files.map(async (file) => [file.name, await asBase64(file)]);
  return Object.fromEntries(await Promise.all(entries));
}
