/** The `data` of this page. Its type belongs in a file that imports nothing of Node's. */
export const pageData = <Data>(): Data => JSON.parse(document.getElementById('data')!.textContent) as Data;
