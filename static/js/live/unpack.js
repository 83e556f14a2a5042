// Unpacks the libraries of a live file, and runs them.

const packed = atob(document.getElementById("packed")?.textContent ?? "");
const bytes = new Uint8Array(packed.length);
for (let at = 0; at < packed.length; at++) bytes[at] = packed.charCodeAt(at);
document.head.append(Object.assign(document.createElement("script"), { textContent: new TextDecoder().decode(fflate.unzlibSync(bytes)) }));
