// A worker's timers keep time in a hidden tab, where the page's own may fire only once a minute.
onmessage = ({ data: ms }) => setTimeout(() => postMessage(null), ms);
