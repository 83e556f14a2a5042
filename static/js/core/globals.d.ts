// The libraries that the page loads as classic scripts.
declare const Plotly: any;
declare const DataTable: any;
declare const katex: any;
declare const bootstrap: any;
declare const dagre: any;
// A live file's alone.
declare const fflate: any;
declare const KERNELS: (functions: object) => object[];
